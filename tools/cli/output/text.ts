import { escapeControls } from '../../../framework/io/index.js';

/** Puts each text on a line of its own, with any control character in it escaped. */
export const asLines = (texts: readonly string[]): string => texts.map((text) => `${escapeControls(text)}\n`).join('');

/** Such as `1 node` or `2 nodes`. */
export const counted = ({ length }: readonly unknown[], noun: string): string =>
  `${length} ${noun}${length === 1 ? '' : 's'}`;
