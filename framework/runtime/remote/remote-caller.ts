import { codecOf, decode } from '../../codec/codec.js';
import type { Codec } from '../../codec/cursor.js';
import type { Connection, RemoteEnd } from '../../topology/model.js';
import { messageOf } from '../../types/errors.js';
import { buffersIn, type BuffersIn } from '../buffers-in.js';
import type { Route } from '../outlet.js';
import { Caller, type OpenRequest } from '../requests/caller.js';
import type { Shell } from '../shell.js';
import type { PeerUpdate } from './peers.js';
import { readDetail, readReply, writeRequest } from './request-messages.js';

/** The calling end of a request whose provider is on another node. */
export class RemoteCaller {
  readonly #caller: Caller;
  readonly #port: string;
  readonly #argsCodec: Codec;
  readonly #replyCodec: Codec | undefined;
  readonly #buffers: BuffersIn | undefined;
  /**
   * The requests that wait for the provider's node to be up, and whether each was paced. In the link they would go
   * stale.
   */
  readonly #unsent = new Map<OpenRequest, boolean>();
  /** The requests that wait for their reply, by id, with the life of the provider's node that each was sent to. */
  readonly #sent = new Map<number, { readonly request: OpenRequest; readonly life: number }>();
  #latestId: number;
  #wasToldOfRoom = false;

  constructor(
    private readonly shell: Shell,
    { from, receiver }: Connection,
    private readonly remote: RemoteEnd,
    private readonly link: Route,
  ) {
    const { args, request } = from.port.port;
    const { wire, peers } = shell.node;
    this.#caller = new Caller(shell, from, receiver!);
    this.#port = from.port.name;
    this.#argsCodec = codecOf(args, wire);
    this.#replyCodec = request!.returns && codecOf(request!.returns, wire);
    this.#buffers = buffersIn(args);
    // Each life counts from a number of its own, so that a reply to an earlier one matches nothing.
    this.#latestId = peers.life;
    peers.follow(remote.node, (update) => this.#peerChanged(update));
  }

  readonly output: Route = {
    deliver: (args) => this.#caller.call(args, (request) => this.#begin(request)),
    hasRoom: () => {
      // The link has not counted those that wait here, and might not take more than one of them.
      if (this.#unsent.size > 0) return false;
      const caller = this.#caller;
      const hasRoom = caller.hasRoom && caller.openCount < (this.remote.depth ?? Infinity) && this.link.hasRoom(0);
      if (hasRoom) this.#wasToldOfRoom = true;
      return hasRoom;
    },
  };

  readonly replies: Route = {
    deliver: (serial) => this.#takeReply((serial as { data: Uint8Array }).data),
    hasRoom: () => true,
  };

  #begin(request: OpenRequest): void {
    this.#unsent.set(request, this.#wasToldOfRoom);
    this.#wasToldOfRoom = false;
    request.onGivenUp = () => {
      if (this.#unsent.delete(request))
        this.#caller.dropUnsent(request, 'timeout', `the node ${this.remote.node} was away`);
    };
    this.#sendWaiting();
  }

  #sendWaiting(): void {
    const { state, life } = this.shell.node.peers.newsOf(this.remote.node) ?? { state: 'down', life: 0 };
    if (state === 'down') return;
    for (const [request, paced] of this.#unsent) {
      this.#unsent.delete(request);
      if (state === 'up') this.#send(request, paced, life);
      else this.#caller.dropUnsent(request, 'stopped', `the node ${this.remote.node} has stopped`);
    }
  }

  #send(request: OpenRequest, paced: boolean, life: number): void {
    const id = (this.#latestId + 1) >>> 0;
    this.#latestId = id;
    const message = writeRequest({ kind: paced ? 'paced' : 'unpaced', id, life }, this.#argsCodec, request.args);
    this.#buffers?.release(request.args);
    const refusal = this.link.offer!(message);
    if (refusal === 'too large') return request.refuse('failed', "it is larger than the link's maxCallBytes");
    if (refusal === 'no room') return request.refuse('busy', `the link to ${this.remote.node} had no room for it`);
    this.#sent.set(id, { request, life });
    request.onGivenUp = () => {
      if (!this.#sent.delete(id) || !this.link.hasRoom(0)) return;
      this.link.deliver(writeRequest({ kind: 'withdrawn', id, life }), 0);
    };
  }

  #takeReply(data: Uint8Array): void {
    try {
      const { kind, id, body } = readReply(data);
      const value = kind === 'replied' && this.#replyCodec ? decode(this.#replyCodec, body) : undefined;
      const detail = kind === 'replied' ? '' : readDetail(body);
      const request = this.#sent.get(id)?.request;
      this.#sent.delete(id);
      if (kind !== 'replied') request?.refuse(kind, detail);
      else if (request) request.reply(value);
      else this.#caller.dropLateReply(value);
    } catch (error) {
      this.shell.reportDrop({
        port: this.#port,
        unit: 'response',
        reason: 'it is malformed',
        detail: messageOf(error),
      });
    }
  }

  #peerChanged({ news, change }: PeerUpdate): void {
    if (change === 'restarted') this.#refuseSentBeforeRestart(news);
    this.#sendWaiting();
    this.shell.node.pacer.signal();
  }

  #refuseSentBeforeRestart(news: PeerUpdate['news']): void {
    for (const [id, { request, life }] of this.#sent) {
      if (life === news.life) continue;
      this.#sent.delete(id);
      request.refuse('restarted', `the node ${news.node} restarted before it replied`);
    }
  }
}
