/** What the code inside tprime's own bundle can ask of whatever loaded it. */
export interface RunningBundle {
  /** For each entry point's URL, that of a module which gives the same exports from the bundle. */
  readonly facades: Readonly<Record<string, string>>;
  /** The version of zod that is inside, and the URL of its facade. */
  readonly zod: { readonly version: string; readonly facade: string };
  /** Keeps what V8 has compiled so far for the next start. That takes a moment, so call it before a node runs. */
  saveCode(): void;
}

/** Undefined where tprime has been imported as a library. */
export let runningBundle: RunningBundle | undefined;

export function setRunningBundle(bundle: RunningBundle): void {
  runningBundle = bundle;
}
