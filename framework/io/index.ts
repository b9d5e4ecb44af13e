// The entry point tprime/io.

export { escapeControls } from './escape.js';
export { readTextFile } from './text-file.js';
