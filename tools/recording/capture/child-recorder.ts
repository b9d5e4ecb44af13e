// In a supervised node's process: the RecorderModule, which sends that node's messages to the supervisor's writer.

import { systemTime } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { ChildRecorder } from '../../launch/supervisor/messages.js';
import { Secrets } from '../secrets.js';
import { Timeline } from '../timeline.js';
import { Backlog, type Message, type MessageSink } from '../writer/backlog.js';
import { describePlans } from './describe-plans.js';
import { Encoder } from './encoder.js';
import { NodeCapture } from './node-capture.js';

export const CHILD_RECORDER_URL = import.meta.url;
/** A node that is killed loses at most so much of its last time. */
export const CHILD_FLUSH_MS = 50;
const PARCEL_BYTES = 128 * 1024;

export interface ChildOptions {
  readonly patterns: readonly string[];
  readonly secrets: readonly string[];
  /** What the supervisor's timeline gave to be shared. */
  readonly timeline: number;
}

type Send = (messages: Message[]) => Promise<unknown>;

/** Sends messages in order, one parcel at a time, so that a supervisor which does not read costs bounded memory. */
export class Courier implements MessageSink {
  readonly #backlog = new Backlog();
  readonly #send: Send;
  #sending: Promise<void> | undefined;

  constructor(send: Send) {
    this.#send = send;
  }

  add(message: Message): void {
    this.#backlog.add(message);
    if (this.#backlog.bytes >= PARCEL_BYTES) void this.flush();
  }

  /** Resolves once all that it has now has been handed to the pipe. */
  flush(): Promise<void> {
    if (this.#sending) return this.#sending;
    const messages = this.#backlog.take(Infinity, 2 * PARCEL_BYTES);
    if (messages.length === 0) return Promise.resolve();
    this.#sending = this.#send(messages).then(() => {
      this.#sending = undefined;
      if (this.#backlog.bytes >= PARCEL_BYTES) void this.flush();
    });
    return this.#sending;
  }

  async drain(): Promise<void> {
    while (this.#sending || this.#backlog.bytes > 0 || this.#backlog.isDropping) await this.flush();
  }
}

/** The package's bundle finds the modules that a node imports by URL through this name. */
export function observe(plan: NodePlan, send: Send, { patterns, secrets, timeline }: ChildOptions): ChildRecorder {
  const courier = new Courier(send);
  const encoder = new Encoder(
    describePlans([plan], patterns),
    new Secrets(secrets),
    Timeline.sharedAs(timeline),
    courier,
  );
  return {
    attach(runtime) {
      const onFlushed = (): void => void courier.flush();
      const capture = new NodeCapture(runtime, plan, encoder, {
        patterns,
        time: systemTime,
        flushMs: CHILD_FLUSH_MS,
        onFlushed,
      });
      // A component may end the process itself. A write to a pipe with room in it is done at once.
      process.once('exit', () => capture.flush());
    },
    drain: () => courier.drain(),
  };
}
