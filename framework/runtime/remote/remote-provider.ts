import { LIMITS } from '../../../config/limits.js';
import { codecOf, decode } from '../../codec/codec.js';
import type { Codec } from '../../codec/cursor.js';
import type { Endpoint } from '../../topology/model.js';
import { messageOf } from '../../types/errors.js';
import { buffersIn, type BuffersIn } from '../buffers-in.js';
import { directRoom } from '../inlets.js';
import type { Route } from '../outlet.js';
import type { Job, Reason } from '../requests/job.js';
import type { Shell } from '../shell.js';
import { readRequest, writeRefusal, writeReply, type RequestHeader } from './request-messages.js';

type RemoteJob = Job & { withdrawn: boolean };

/** The providing end of a request whose caller is on another node. */
export class RemoteProvider {
  readonly #port: string;
  readonly #argsCodec: Codec;
  readonly #replyCodec: Codec | undefined;
  readonly #replyBuffers: BuffersIn | undefined;
  /** By id, until each is answered. */
  readonly #open = new Map<number, RemoteJob>();
  /** Paced requests that found no room, in order. Their caller could not know of the input's other callers. */
  readonly #waiting = new Set<RemoteJob>();
  readonly requests: Route;

  constructor(
    private readonly shell: Shell,
    { port }: Endpoint,
    private readonly input: Route,
    private readonly link: Route,
  ) {
    const { returns } = port.port.request!;
    this.#port = port.name;
    this.#argsCodec = codecOf(port.port.args, shell.node.wire);
    this.#replyCodec = returns && codecOf(returns, shell.node.wire);
    this.#replyBuffers = returns && buffersIn(returns);
    // The link must not hold a request for a full queue, since one in this process would be refused.
    this.requests = {
      deliver: (serial) => this.#take((serial as { data: Uint8Array }).data),
      hasRoom: directRoom(shell, port.name),
    };
    shell.whenStopped(() => {
      for (const job of this.#waiting) this.#handOver(job);
    });
  }

  #take(data: Uint8Array): void {
    let header: RequestHeader;
    let args: unknown;
    try {
      const { body, ...rest } = readRequest(data);
      header = rest;
      args = header.kind === 'withdrawn' ? undefined : decode(this.#argsCodec, body);
    } catch (error) {
      return this.shell.reportDrop({
        port: this.#port,
        unit: 'request',
        reason: 'it is malformed',
        detail: messageOf(error),
      });
    }
    if (header.kind === 'withdrawn') return this.#withdraw(header.id);

    const job = this.#jobFor(header, args);
    if (header.life !== this.shell.node.peers.life)
      return this.#turnAway(job, 'restarted', 'it was for an earlier process of this node');
    if (this.#open.size > 2 * LIMITS.openRequestsPerOutput)
      return this.#turnAway(job, 'busy', 'too many requests are open');
    const mustWait = this.#waiting.size > 0 || (header.kind === 'paced' && !this.#hasRoom());
    if (!mustWait) return this.#handOver(job);
    this.#waiting.add(job);
    if (this.#waiting.size === 1) void this.#handOverWithRoom();
  }

  /** Whether the input has room for a request, and the link for its reply. */
  #hasRoom(): boolean {
    return this.input.hasRoom(0) && this.link.hasRoom(0);
  }

  #withdraw(id: number): void {
    const job = this.#open.get(id);
    if (job) job.withdrawn = true;
  }

  #turnAway(job: Job, reason: Reason, why: string): void {
    this.shell.reportDrop({ port: this.#port, unit: 'request', reason: why });
    job.refuse(reason, `${this.shell.instance.name} did not run it: ${why}`);
  }

  #handOver(job: RemoteJob): void {
    this.#waiting.delete(job);
    this.input.deliver(job, 0);
  }

  async #handOverWithRoom(): Promise<void> {
    for (const job of this.#waiting) {
      await this.shell.node.pacer.until(() => this.#hasRoom());
      if (this.#waiting.has(job)) this.#handOver(job);
    }
  }

  #jobFor({ id, life }: RequestHeader, args: unknown): RemoteJob {
    const close = (): boolean => this.#open.get(id) === job && this.#open.delete(id);
    const refuse = (reason: Reason, detail: string): unknown =>
      this.link.deliver(writeRefusal({ kind: reason, id, life }, detail), 0);
    const job: RemoteJob = {
      args,
      withdrawn: false,
      reply: (value) => {
        const refusal = close() && this.link.offer!(writeReply({ kind: 'replied', id, life }, this.#replyCodec, value));
        this.#replyBuffers?.release(value);
        if (refusal === 'too large') refuse('failed', "its reply is larger than the link's maxCallBytes");
      },
      refuse: (reason, detail) => {
        if (close() && !job.withdrawn) refuse(reason, detail);
      },
    };
    this.#open.set(id, job);
    return job;
  }
}
