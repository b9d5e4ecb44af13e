// A hub message, the same in every F´ version: type U32, port U32, payload length U16, payload.

import { ValueError } from '../../../framework/index.js';
import { copyBytes, readUnsigned, writeUnsigned } from '../../common/big-endian.js';

export const HUB_HEADER_BYTES = 10;
export const MAX_HUB_PAYLOAD = 0xffff;

export const HUB_TYPE = { port: 0, buffer: 1, event: 2, telemetry: 3, command: 4, response: 5 } as const;

/** Response messages came after F´ 4.1, so their status is one byte whatever the topology's profile. */
export const RESPONSE_PROFILE = 'fprime-4.1';

export interface HubHeader {
  readonly type: number;
  readonly port: number;
}

export function writeHubMessage(message: Uint8Array, type: number, port: number, payload: Uint8Array): void {
  writeUnsigned(message, 0, 4, type);
  writeUnsigned(message, 4, 4, port);
  writeUnsigned(message, 8, 2, payload.length);
  copyBytes(payload, 0, payload.length, message, HUB_HEADER_BYTES);
}

/** Undefined unless the first `size` bytes are exactly one message. */
export function readHubHeader(message: Uint8Array, size: number): HubHeader | undefined {
  const whole = size >= HUB_HEADER_BYTES && readUnsigned(message, 8, 2) === size - HUB_HEADER_BYTES;
  return whole ? { type: readUnsigned(message, 0, 4), port: readUnsigned(message, 4, 4) } : undefined;
}

/** Gives the payload of a message. A pool lends the same memory again and again, so the latest view is kept. */
export function payloadViews(): (message: Uint8Array, size: number) => Uint8Array {
  let viewed: Uint8Array | undefined;
  let view: Uint8Array = new Uint8Array(0);
  return (message, size) => {
    if (message === viewed && size === HUB_HEADER_BYTES + view.length) return view;
    viewed = message;
    view = message.subarray(HUB_HEADER_BYTES, size);
    return view;
  };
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
