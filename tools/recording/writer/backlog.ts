import { TOPICS } from '../format/topics.js';

/** One MCAP message on its way to the file. */
export interface Message {
  readonly topic: string;
  readonly node: string;
  /** When it was recorded, by the timeline. */
  readonly at: number;
  /** Its own time tag, in microseconds. */
  readonly time: number;
  /** JSON, or a batch of the journal. */
  readonly data: string | Uint8Array;
  /** How many records it stands for: one, or those in a batch, or those that a gap lacks. */
  readonly count: number;
}

export interface MessageSink {
  add(message: Message): void;
}

export const BACKLOG_BYTES = 16 * 1024 * 1024;
/** Room beyond that, for the few messages that tell a node's lives apart. */
const RESERVE_BYTES = 256 * 1024;
/** About what a message takes besides its data, both in memory and in the file. */
const OVERHEAD_BYTES = 96;

const sizeOf = ({ data }: Message): number => data.length + OVERHEAD_BYTES;

interface Gap {
  readonly first: Pick<Message, 'at' | 'time'>;
  lastAt: number;
  count: number;
}

function messageFor(node: string, { first, lastAt, count }: Gap): Message {
  const data = JSON.stringify({ node, count, milliseconds: Math.ceil((lastAt - first.at) / 1000) });
  return { topic: TOPICS.gaps, node, at: first.at, time: first.time, data, count };
}

/** What stands in the file for one message that cannot. */
export function gapInPlaceOf(lost: Pick<Message, 'node' | 'at' | 'time' | 'count'>): Message {
  return messageFor(lost.node, { first: lost, lastAt: lost.at, count: lost.count });
}

/** Messages that wait for a disk or a pipe, in order of time. What does not fit is counted, and the count takes its place. */
export class Backlog implements MessageSink {
  readonly #capacity: number;
  readonly #messages: Message[] = [];
  /** By node. While there is one, everything is dropped, so that a slow disk makes a few long gaps and not many short ones. */
  readonly #gaps = new Map<string, Gap>();
  #bytes = 0;
  #isSorted = true;

  constructor(capacity = BACKLOG_BYTES) {
    this.#capacity = capacity;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get isDropping(): boolean {
    return this.#gaps.size > 0;
  }

  /** How many records it holds or has to account for. */
  get count(): number {
    return [...this.#messages, ...this.#gaps.values()].reduce((sum, { count }) => sum + count, 0);
  }

  add(message: Message): void {
    // A message that could never fit becomes a gap at once, so that those after it are not dropped with it.
    if (sizeOf(message) > this.#capacity) return this.add(gapInPlaceOf(message));
    const needed = this.#bytes + sizeOf(message);
    const fits = needed <= this.#capacity && !this.isDropping;
    if (fits || (message.topic === TOPICS.nodes && needed <= this.#capacity + RESERVE_BYTES)) this.#push(message);
    else this.#drop(message);
  }

  /** Takes the oldest messages up to the time `until`. They have at most `maxBytes`, unless there is only one. */
  take(until: number, maxBytes: number): Message[] {
    if (this.#bytes <= this.#capacity / 2) this.#closeGaps();
    if (!this.#isSorted) this.#messages.sort((a, b) => a.at - b.at);
    this.#isSorted = true;
    let count = 0;
    let bytes = 0;
    for (const message of this.#messages) {
      if (message.at > until || (count > 0 && bytes + sizeOf(message) > maxBytes)) break;
      bytes += sizeOf(message);
      count++;
    }
    this.#bytes -= bytes;
    return this.#messages.splice(0, count);
  }

  /** All that it holds, in the order in which they came. */
  peek(): readonly Message[] {
    return this.#messages;
  }

  #push(message: Message): void {
    if (message.at < (this.#messages.at(-1)?.at ?? 0)) this.#isSorted = false;
    this.#messages.push(message);
    this.#bytes += sizeOf(message);
  }

  #drop({ node, at, time, count }: Message): void {
    const gap = this.#gaps.get(node) ?? { first: { at, time }, lastAt: at, count: 0 };
    gap.lastAt = Math.max(gap.lastAt, at);
    gap.count += count;
    this.#gaps.set(node, gap);
  }

  #closeGaps(): void {
    for (const [node, gap] of this.#gaps) this.#push(messageFor(node, gap));
    this.#gaps.clear();
  }
}
