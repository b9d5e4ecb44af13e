import { isIP } from 'node:net';
import type { z } from 'zod';
import { Arrivals, QUEUE_FULL } from '../sockets/arrivals.js';
import {
  ALREADY_OPEN,
  CLOSED_HERE,
  NOT_OPEN,
  SUCCESS,
  failure,
  type Received,
  type SocketFailure,
  type SocketResult,
} from '../sockets/socket.js';
import { checkOptions, type Address } from './address.js';
import type { IpSocket } from './ip-socket.js';
import { bindUdp, type UdpBinding } from './udp-binding.js';
import {
  directionProblem,
  udpRecv,
  udpSchema,
  udpSend,
  type CheckedUdpOptions,
  type UdpOptions,
} from './udp-options.js';

/** One datagram that was received, with its sender's address. */
export interface Datagram extends Received {
  readonly from: Address;
}

export interface UdpObserver {
  /** A datagram arrived that could not be kept. */
  readonly onDropped?: (reason: string) => void;
}

const NO_DESTINATION: SocketFailure = { status: 'NOT_CONFIGURED', cause: 'it has no destination' };
const NOT_RECEIVING: SocketFailure = { status: 'NOT_CONFIGURED', cause: 'it is not configured to receive' };

/** Sends, receives or both, on one socket. Without a destination it replies to a sender. */
export class UdpSocket implements IpSocket<UdpOptions, Datagram> {
  /** @internal */
  bind = bindUdp;
  readonly #observer: UdpObserver;
  readonly #arrivals = new Arrivals<Datagram>();
  readonly #sending = new Set<Promise<SocketResult>>();
  #options: CheckedUdpOptions = udpSchema.parse({});
  #open: (UdpBinding & { readonly options: CheckedUdpOptions }) | undefined;
  #opening: object | undefined;
  #lastSender: Address | undefined;
  #replyTo: Address | undefined;

  constructor(observer: UdpObserver = {}) {
    this.#observer = observer;
  }

  configure(options: UdpOptions): SocketResult {
    return checkOptions(udpSchema, options, (checked) => {
      this.#options = checked;
    });
  }

  configureSend(destination: z.input<typeof udpSend>): SocketResult {
    return checkOptions(udpSend, destination, (send) => {
      this.#options = { ...this.#options, send };
    });
  }

  configureRecv(local: z.input<typeof udpRecv>): SocketResult {
    return checkOptions(udpRecv, local, (recv) => {
      this.#options = { ...this.#options, recv };
    });
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  /** Where it is bound, with the real port if 0 was asked for. */
  get address(): Address | undefined {
    const bound = this.#open?.socket.address();
    return bound && { host: bound.address, port: bound.port };
  }

  get peer(): Address | undefined {
    return this.#open?.destination ?? this.#replyTo;
  }

  /** The largest datagram that it can send. */
  get maxBytes(): number {
    return this.#open?.maxBytes ?? 0;
  }

  /** With `replyTo: 'confirmed'`, makes the sender of the datagram last received the destination. */
  confirmSender(): void {
    if (this.#open?.options.replyTo === 'confirmed') this.#replyTo = this.#lastSender;
  }

  async open(): Promise<SocketResult> {
    if (this.#open ?? this.#opening) return ALREADY_OPEN;
    const options = this.#options;
    const problem = directionProblem(options);
    if (problem?.path.length === 0) return { status: 'NOT_CONFIGURED', cause: `it ${problem.message}` };
    if (problem) return { status: 'INVALID_ADDRESS', cause: `${problem.path.join('.')}: ${problem.message}` };

    const attempt = {};
    this.#opening = attempt;
    const bound = await this.bind(options);
    if (this.#opening !== attempt) {
      if (bound.status === 'SUCCESS') bound.socket.close();
      return CLOSED_HERE;
    }
    this.#opening = undefined;
    if (bound.status !== 'SUCCESS') return bound;
    this.#open = { ...bound, options };
    this.#arrivals.begin(options.recvQueueDepth);
    bound.socket.on('error', (error) => this.#end(failure('READ_ERROR', error)));
    bound.socket.on('message', (data: Uint8Array, { address, port }: { address: string; port: number }) =>
      this.#arrive({ data, from: { host: address, port } }, options),
    );
    return SUCCESS;
  }

  /** One datagram. `to` must be an IP address. */
  send(data: Uint8Array, to: Address | undefined = this.peer): Promise<SocketResult> {
    const refusal = this.refusal(data, to);
    if (refusal) return Promise.resolve(refusal);
    const sending = new Promise<SocketResult>((resolve) => {
      const { socket } = this.#open!;
      // A send that is overtaken by closing never calls back.
      const cancel = (): void => resolve(CLOSED_HERE);
      socket.setMaxListeners(0).once('close', cancel);
      socket.send(data, to!.port, to!.host, (error) => {
        socket.off('close', cancel);
        resolve(error ? failure('SEND_ERROR', error) : SUCCESS);
      });
    });
    this.#sending.add(sending);
    return sending.finally(() => this.#sending.delete(sending));
  }

  /** Why this datagram could not be sent there now, if it could not. */
  refusal({ length: size }: Uint8Array, to: Address | undefined = this.peer): SocketFailure | undefined {
    if (!this.#open) return NOT_OPEN;
    if (!to) return NO_DESTINATION;
    if (isIP(to.host) === 0 || !Number.isInteger(to.port) || to.port < 1 || to.port > 65_535) {
      return { status: 'INVALID_ADDRESS', cause: 'the destination needs an IP address and a port from 1 to 65535' };
    }
    const { maxBytes } = this;
    return size > maxBytes
      ? { status: 'TOO_LARGE', cause: `${size} bytes is over the ${maxBytes} of a datagram` }
      : undefined;
  }

  /** One datagram, which may be empty. */
  async recv(): Promise<SocketResult<Datagram>> {
    const { recv, replyTo } = this.#open?.options ?? this.#options;
    if (this.#open && !recv) return NOT_RECEIVING;
    const result = await this.#arrivals.next();
    if (result.status !== 'SUCCESS') return result;
    this.#lastSender = result.from;
    if (replyTo === 'latest' || (replyTo === 'first' && !this.#replyTo)) this.#replyTo = result.from;
    return result;
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#opening = undefined;
    if (this.#sending.size > 0) await Promise.all(this.#sending);
    if (this.#open === open) this.abort();
  }

  abort(): void {
    this.#end(CLOSED_HERE);
  }

  #arrive(datagram: Datagram, { recv }: CheckedUdpOptions): void {
    if (!recv) this.#observer.onDropped?.(NOT_RECEIVING.cause);
    else if (!this.#arrivals.offer(datagram)) this.#observer.onDropped?.(QUEUE_FULL);
  }

  #end(why: SocketFailure): void {
    this.#open?.socket.close();
    this.#open = undefined;
    this.#opening = undefined;
    this.#replyTo = undefined;
    this.#arrivals.end(why);
  }
}
