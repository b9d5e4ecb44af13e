import { escapeControls } from '../../framework/io/index.js';

const STYLES = { bold: '1', dim: '2', alarm: '1;31', red: '31', green: '32', yellow: '33', magenta: '35', cyan: '36' };
export type Style = keyof typeof STYLES;
export type Paint = (style: Style, text: string) => string;

export function painter(colour: boolean): Paint {
  return (style, text) => (colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}

export function wantsColour(stream: NodeJS.WriteStream): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && stream.isTTY;
}

/** A message from the command line itself, as opposed to a deployment's. */
export function complain(message: string): void {
  process.stderr.write(`tprime: ${escapeControls(message)}\n`);
}
