// A hub message, the same in every F´ version: type U32, port U32, payload length U16, payload.

import { readUnsigned, writeUnsigned } from '../big-endian.js';

export const HUB_HEADER_BYTES = 10;
export const MAX_HUB_PAYLOAD = 0xffff;

export const HUB_TYPE = { port: 0, buffer: 1, event: 2, telemetry: 3 } as const;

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
