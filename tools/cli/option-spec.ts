// Options as data, since a built node starts sooner without commander.

export interface OptionSpec {
  readonly flags: string;
  readonly help: string;
  /** Throws an error that says what is expected. */
  readonly parse?: (text: string, earlier: never) => unknown;
}

export const collect = (value: string, earlier: string[] | undefined): string[] => [...(earlier ?? []), value];

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new RangeError('Expected a port number, up to 65535.');
}

export function parsePath(text: string): string {
  if (text === '') throw new RangeError('Expected a path.');
  return text;
}
