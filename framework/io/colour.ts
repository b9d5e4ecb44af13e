const STYLES = { bold: '1', dim: '2', alarm: '1;31', red: '31', green: '32', yellow: '33', magenta: '35', cyan: '36' };
export type Style = keyof typeof STYLES;
export type Paint = (style: Style, text: string) => string;

/**
 * Gives a function that styles text, or leaves it plain. `util.styleText` will not do: it decides by this process's
 * streams, and a node's lines are shown on its supervisor's.
 */
export function painter(colour: boolean): Paint {
  return (style, text) => (colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}

export function wantsColour(stream: object): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && 'isTTY' in stream && stream.isTTY === true;
}
