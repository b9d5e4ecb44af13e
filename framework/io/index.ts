// The entry point tprime/io.

export { escapeControls } from './escape.js';
