/** What a server says of itself, first in its greeting and again when that changes. */
export interface ServerInfo {
  readonly max_payload: number;
  readonly proto?: number;
  readonly nonce?: string;
  readonly tls_required?: boolean;
  readonly tls_available?: boolean;
}

export type ServerSays =
  | { readonly kind: 'info'; readonly info: ServerInfo }
  | { readonly kind: 'message'; readonly data: Uint8Array }
  | { readonly kind: 'oversized'; readonly size: number }
  | { readonly kind: 'error'; readonly text: string }
  | { readonly kind: 'ping' | 'pong' };

const NEWLINE = 10;
/** The longest line is a greeting, which lists the servers of a cluster. */
const MAX_LINE_BYTES = 256 * 1024;

export const notNats = (): Error => new Error('it does not speak the NATS protocol');

function parseInfo(json: string): ServerInfo {
  let info: ServerInfo | null;
  try {
    info = JSON.parse(json) as ServerInfo | null;
  } catch {
    throw notNats();
  }
  if (!info || !Number.isInteger(info.max_payload) || info.max_payload < 1) throw notNats();
  return info;
}

/** Cuts what a NATS server sends into lines and messages, wherever the reads happen to end. */
export class ServerReader {
  /** The start of a line whose end has not come. */
  #line = '';
  /** The message that is arriving. One that is too large to keep has no `data`. */
  #body: { readonly data: Uint8Array | undefined; readonly size: number; filled: number } | undefined;

  constructor(private readonly maxMessageBytes: number) {}

  /** Throws at anything that no server would send. */
  *read(bytes: Uint8Array): Generator<ServerSays> {
    const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (at < chunk.length) {
      const body = this.#body;
      if (body) {
        const end = Math.min(chunk.length, at + body.size - body.filled);
        body.data?.set(chunk.subarray(at, end), body.filled);
        body.filled += end - at;
        at = end;
        if (body.filled < body.size) return;
        this.#body = undefined;
        yield body.data ? { kind: 'message', data: body.data } : { kind: 'oversized', size: body.size };
        continue;
      }
      const newline = chunk.indexOf(NEWLINE, at);
      this.#line += chunk.toString('latin1', at, newline < 0 ? chunk.length : newline);
      if (this.#line.length > MAX_LINE_BYTES) throw notNats();
      if (newline < 0) return;
      at = newline + 1;
      const said = this.#endLine();
      if (said) yield said;
    }
  }

  #endLine(): ServerSays | undefined {
    const line = this.#line.replace(/\r$/, '');
    this.#line = '';
    // The empty line is the one that ends a message.
    if (line === '' || line === '+OK') return undefined;
    if (line.startsWith('MSG ')) return this.#beginMessage(line.slice(line.lastIndexOf(' ') + 1));
    if (line === 'PING') return { kind: 'ping' };
    if (line === 'PONG') return { kind: 'pong' };
    const text = Buffer.from(line, 'latin1').toString();
    if (text.startsWith('INFO ')) return { kind: 'info', info: parseInfo(text.slice('INFO '.length)) };
    if (text.startsWith('-ERR ')) return { kind: 'error', text: text.replace(/^-ERR '?|'$/g, '') };
    throw notNats();
  }

  #beginMessage(digits: string): undefined {
    if (!/^\d{1,10}$/.test(digits)) throw notNats();
    const size = Number(digits);
    this.#body = { data: size <= this.maxMessageBytes ? new Uint8Array(size) : undefined, size, filled: 0 };
  }
}
