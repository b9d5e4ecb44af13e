// A hub message, the same in every F´ version: type U32, port U32, payload length U16, payload.

import { ValueError } from '../../framework/index.js';
import { readUnsigned, writeUnsigned } from '../big-endian.js';

export const HUB_HEADER_BYTES = 10;
export const MAX_HUB_PAYLOAD = 0xffff;

export const HUB_TYPE = { port: 0, buffer: 1, event: 2, telemetry: 3, command: 4, response: 5 } as const;

/** Response messages came after F´ 4.1, so their status is one byte whatever the topology's profile. */
export const RESPONSE_PROFILE = 'fprime-4.1';

export interface HubHeader {
  readonly type: number;
  readonly port: number;
}

/** `message` must have exactly the size of the header and the payload. */
export function writeHubMessage(message: Uint8Array, type: number, port: number, payload: Uint8Array): void {
  writeUnsigned(message, 0, 4, type);
  writeUnsigned(message, 4, 4, port);
  writeUnsigned(message, 8, 2, payload.length);
  message.set(payload, HUB_HEADER_BYTES);
}

/** Undefined unless `message` is exactly one message. */
export function readHubHeader(message: Uint8Array): HubHeader | undefined {
  const whole = message.length >= HUB_HEADER_BYTES && readUnsigned(message, 8, 2) === message.length - HUB_HEADER_BYTES;
  return whole ? { type: readUnsigned(message, 0, 4), port: readUnsigned(message, 4, 4) } : undefined;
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
