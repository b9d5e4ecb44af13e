import type { Cancellable } from '../../../framework/index.js';
import { readUnsigned, writeUnsigned } from '../../common/big-endian.js';
import type { SendStatus } from '../../common/byte-stream-model.js';
import { MAX_SWARM_PACKET } from '../../common/swarm-header.js';
import type { Address } from '../../os/ip/address.js';
import { Patience } from '../../os/sockets/patience.js';
import type { Connection } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import { StreamOutbox } from '../shared/stream-outbox.js';

export interface SessionHost {
  readonly context: DriverContext;
  readonly id: number;
  readonly handshakeMs: number;
  /** The session has heard its peer's id. Resolves to whether to keep the connection. */
  identified(session: PeerSession): Promise<boolean>;
  /** Reading from this peer waits for the promise. */
  packet(session: PeerSession, packet: Uint8Array): Promise<void> | undefined;
  silent(session: PeerSession): void;
}

function word(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  writeUnsigned(bytes, 0, 4, value);
  return bytes;
}

/** One connection of a mesh: each end's id, the dialler's first, and then packets, each after a U32 length. */
export class PeerSession {
  id: number | undefined;
  readonly #timer: Cancellable;
  #outbox: StreamOutbox | undefined;
  /** The id, length or packet being received. Each session has its own, so that no two peers' bytes can mix. */
  #piece = new Uint8Array(4);
  #filled = 0;
  #inPacket = false;
  #dismissed = false;

  constructor(
    private readonly host: SessionHost,
    readonly connection: Connection,
    readonly address: Address,
    readonly dialled: boolean,
  ) {
    const giveUp = (): void => {
      host.silent(this);
      this.dismiss();
    };
    this.#timer = new Patience(host.handshakeMs, giveUp, host.context.clock);
    if (dialled) void connection.send(word(host.id));
  }

  get sent(): number {
    return this.#outbox?.sent ?? 0;
  }

  offer(packet: Uint8Array): SendStatus {
    this.#outbox ??= new StreamOutbox(this.host.context, this.connection);
    return this.#outbox.offer(Buffer.concat([word(packet.length), packet]));
  }

  async flush(): Promise<void> {
    await this.#outbox?.flush();
  }

  async take(data: Uint8Array): Promise<void> {
    for (let at = 0; at < data.length && !this.#dismissed;) {
      const part = data.subarray(at, at + this.#piece.length - this.#filled);
      this.#piece.set(part, this.#filled);
      at += part.length;
      this.#filled += part.length;
      if (this.#filled < this.#piece.length) return;
      const whole = this.#piece;
      this.#piece = new Uint8Array(4);
      this.#filled = 0;
      if (this.id === undefined) await this.#identify(readUnsigned(whole, 0, 4));
      else if (!this.#inPacket) this.#expect(readUnsigned(whole, 0, 4));
      else {
        this.#inPacket = false;
        await this.host.packet(this, whole);
      }
    }
  }

  /** Its connection is over. */
  end(): void {
    this.#timer.cancel();
    if (this.#inPacket) this.#reportDrop('the connection ended in the middle of it');
    void this.flush();
  }

  dismiss(): void {
    this.#dismissed = true;
    this.connection.abort();
  }

  async #identify(id: number): Promise<void> {
    this.#timer.cancel();
    this.id = id;
    // Even one that is turned away is answered, so that it can tell why.
    if (!this.dialled) void this.connection.send(word(this.host.id));
    if (await this.host.identified(this)) return;
    this.#dismissed = true;
    void this.connection.close();
  }

  #expect(length: number): void {
    if (length > 0 && length <= MAX_SWARM_PACKET) {
      this.#piece = new Uint8Array(length);
      this.#inPacket = true;
      return;
    }
    this.#reportDrop('its length is impossible, so its connection is ended');
    this.dismiss();
  }

  #reportDrop(reason: string): void {
    this.host.context.reportDrop({ port: 'recv', unit: 'packet', reason, detail: `from id ${this.id!}` });
  }
}
