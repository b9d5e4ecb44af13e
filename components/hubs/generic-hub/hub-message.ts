// A hub message: type U32, port U32, payload length, payload. The wire profile gives the width of the length.

import { ValueError, type WireProfile } from '../../../framework/index.js';
import { copyBytes, readUnsigned, writeUnsigned } from '../../common/big-endian.js';

export const HUB_TYPE = { port: 0, buffer: 1, event: 2, telemetry: 3, command: 4, response: 5 } as const;

/** By message type, the input that sends it. */
export const HUB_INPUTS = ['serialIn', 'bufferIn', 'eventIn', 'tlmIn', 'cmdDispIn', 'cmdRespIn'] as const;
/** By message type, the output that it leaves the other hub by. */
export const HUB_OUTPUTS = ['serialOut', 'bufferOut', 'eventOut', 'tlmOut', 'cmdDispOut', 'cmdRespOut'] as const;

/** Response messages came after F´ 4.1, so their status is one byte whatever the topology's profile. */
export const RESPONSE_PROFILE = 'fprime-4.1';

/** With lengths that are wider than U16. */
export const LARGEST_PAYLOAD = 16 * 1024 * 1024;

const LENGTH_AT = 8;

export function peerOutputName(type: number, port: number): string {
  const name = HUB_OUTPUTS[type]!;
  const isArray = type !== HUB_TYPE.event && type !== HUB_TYPE.telemetry;
  return isArray ? `${name}[${port}]` : name;
}

export interface HubHeader {
  readonly type: number;
  readonly port: number;
}

/** Hub messages with one width of length. */
export class HubFormat {
  readonly headerBytes: number;
  readonly maxPayload: number;
  readonly sizeBytes: WireProfile['sizeBytes'];
  #viewed: Uint8Array | undefined;
  #view: Uint8Array = new Uint8Array(0);

  constructor(sizeBytes: WireProfile['sizeBytes']) {
    this.sizeBytes = sizeBytes;
    this.headerBytes = LENGTH_AT + sizeBytes;
    this.maxPayload = sizeBytes === 2 ? 0xffff : LARGEST_PAYLOAD;
  }

  write(message: Uint8Array, type: number, port: number, payload: Uint8Array): void {
    writeUnsigned(message, 0, 4, type);
    writeUnsigned(message, 4, 4, port);
    if (this.sizeBytes === 8) {
      writeUnsigned(message, LENGTH_AT, 4, 0);
      writeUnsigned(message, LENGTH_AT + 4, 4, payload.length);
    } else {
      writeUnsigned(message, LENGTH_AT, this.sizeBytes, payload.length);
    }
    copyBytes(payload, 0, payload.length, message, this.headerBytes);
  }

  /** The payload length that the header at `start` declares. */
  lengthAt(bytes: Uint8Array, start: number): number {
    const at = start + LENGTH_AT;
    if (this.sizeBytes !== 8) return readUnsigned(bytes, at, this.sizeBytes);
    return readUnsigned(bytes, at, 4) * 2 ** 32 + readUnsigned(bytes, at + 4, 4);
  }

  /** Undefined unless the first `size` bytes are exactly one message. */
  readHeader(message: Uint8Array, size: number): HubHeader | undefined {
    const whole = size >= this.headerBytes && this.lengthAt(message, 0) === size - this.headerBytes;
    return whole ? { type: readUnsigned(message, 0, 4), port: readUnsigned(message, 4, 4) } : undefined;
  }

  /** A pool lends the same memory again and again, so the latest view is kept. */
  payloadOf(message: Uint8Array, size: number): Uint8Array {
    if (message === this.#viewed && size === this.headerBytes + this.#view.length) return this.#view;
    this.#viewed = message;
    this.#view = message.subarray(this.headerBytes, size);
    return this.#view;
  }
}

interface CommandPacket {
  readonly data: Uint8Array;
  readonly context: number;
}

/** The packet with no length before it, and then the context. */
export function commandPayload({ data, context }: CommandPacket): Uint8Array {
  const payload = new Uint8Array(data.length + 4);
  payload.set(data);
  writeUnsigned(payload, data.length, 4, context);
  return payload;
}

export function readCommand(payload: Uint8Array): CommandPacket {
  if (payload.length < 4) throw new ValueError('it is too short for a context');
  return { data: new Uint8Array(payload.subarray(0, -4)), context: readUnsigned(payload, payload.length - 4, 4) };
}
