import type { RequestError } from '../../component/request.js';

export type Reason = RequestError['reason'];

/** One request as its provider sees it, whichever node it came from. Only the first `reply` or `refuse` counts. */
export interface Job {
  /** A copy, whose buffers the job's holder owns. */
  readonly args: unknown;
  /** Its caller has stopped waiting, so it must not begin. */
  readonly withdrawn: boolean;
  /** Takes a checked copy of the handler's result, with its buffers. */
  reply(value: unknown): void;
  refuse(reason: Reason, detail: string): void;
}

/** Thrown in place of a handler's result, it gives the caller that reason, and is no failure of the handler. */
export class Refusal extends Error {
  constructor(
    readonly reason: Reason,
    detail: string,
  ) {
    super(detail);
  }
}
