export type Handler = (args: unknown, index: number) => unknown;
/** Does the real work of a call. In a replay the context's calls lead nowhere, and requests and reads are not made. */
export type Perform = (args: never) => unknown;

export interface Subscription {
  readonly ticket: number;
  /** For the runtime to call in place of the callback. */
  readonly fire: (args?: unknown) => unknown;
  /** It will not be fired again. */
  readonly end: () => void;
}

/**
 * All that passes between one component and the runtime, by the name of its site. A journal lets it pass and writes
 * it down. A replay plays the runtime's part from what was written.
 */
export interface Boundary {
  /** Whether the component's own code is running, in one of its handlers. */
  readonly inHandler: boolean;
  handler(site: string, run: Handler): Handler;
  call(site: string): (args: unknown, index: number, perform: Perform) => unknown;
  /** For a call that gives a promise. */
  request(site: string): (args: unknown, index: number, perform: Perform, isSecret?: boolean) => Promise<unknown>;
  read(site: string): <T>(index: number, perform: () => T) => T;
  subscribe(site: string): (args: unknown, callback: (args: never) => unknown) => Subscription;
}
