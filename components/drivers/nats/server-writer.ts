import { SUCCESS, type Connection, type SocketFailure, type SocketResult } from '../../os/sockets/socket.js';

type Confirmed = (result: SocketResult) => void;

const LINE_END = Buffer.from('\r\n');
/** A confirmation is asked for at least this often, so that a slow path keeps showing that it is alive. */
const CONFIRM_BYTES = 16 * 1024;

/** What goes to a NATS server. The server works in order, so its answer to a ping confirms all that came before. */
export class ServerWriter {
  #unwritten: Uint8Array[] = [];
  readonly #pings: Confirmed[] = [];
  /** The messages that no ping follows yet. */
  #group: { readonly result: Promise<SocketResult>; readonly confirmed: Confirmed; bytes: number } | undefined;
  #answeringPing = false;

  constructor(private readonly connection: Connection) {}

  get awaitsPong(): boolean {
    return this.#pings.length > 0;
  }

  line(text: string): void {
    this.#add(Buffer.from(`${text}\r\n`));
  }

  ping(confirmed: Confirmed): void {
    this.line('PING');
    this.#pings.push(confirmed);
  }

  /** One answer at a time is enough, and a server that pings without reading cannot pile them up. */
  pong(): void {
    if (this.#answeringPing) return;
    this.#answeringPing = true;
    void this.connection.send(Buffer.from('PONG\r\n')).then(() => {
      this.#answeringPing = false;
    });
  }

  /** Resolves once the server has the message, or the connection is over. */
  publish(subject: string, data: Uint8Array): Promise<SocketResult> {
    this.line(`PUB ${subject} ${data.length}`);
    this.#add(data);
    this.#add(LINE_END);
    if (!this.#group) {
      let confirmed!: Confirmed;
      const result = new Promise<SocketResult>((resolve) => {
        confirmed = resolve;
      });
      this.#group = { result, confirmed, bytes: 0 };
    }
    const group = this.#group;
    group.bytes += subject.length + data.length;
    if (group.bytes >= CONFIRM_BYTES) this.#endGroup();
    return group.result;
  }

  heardPong(): void {
    this.#pings.shift()?.(SUCCESS);
  }

  /** Fails all that is unconfirmed. */
  end(why: SocketFailure): void {
    this.#endGroup();
    for (const confirmed of this.#pings.splice(0)) confirmed(why);
  }

  #endGroup(): void {
    if (this.#group) this.ping(this.#group.confirmed);
    this.#group = undefined;
  }

  #add(bytes: Uint8Array): void {
    if (this.#unwritten.push(bytes) === 1) queueMicrotask(() => this.#write());
  }

  #write(): void {
    this.#endGroup();
    // A write that fails ends the connection, which its reader reports.
    void this.connection.send(Buffer.concat(this.#unwritten));
    this.#unwritten = [];
  }
}
