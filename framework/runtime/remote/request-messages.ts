// A request and its reply as the bytes of two serial calls. docs/link-protocol.md is the specification.

import { fitText } from '../../codec/blobs.js';
import { codecOf, decode, encode } from '../../codec/codec.js';
import type { Codec } from '../../codec/cursor.js';
import { defineEnum, structOf } from '../../types/composites.js';
import { U32, U8, string } from '../../types/primitives.js';
import type { ValueOf } from '../../types/type.js';
import type { Reason } from '../requests/job.js';

const DETAIL_BYTES = 280;
const HEADER_BYTES = 9;

/** A `paced` request was made after its caller was told that there was room, so it waits for room if need be. */
const Asking = defineEnum('Tprime.Asking', ['unpaced', 'paced', 'withdrawn'], U8);
const Outcome = defineEnum('Tprime.Outcome', ['replied', 'timeout', 'restarted', 'busy', 'failed', 'stopped'], U8);

const RequestHeader = structOf('a request', { kind: Asking, id: U32, life: U32 });
const ReplyHeader = structOf('a reply', { kind: Outcome, id: U32, life: U32 });
const detailCodec = codecOf(string(DETAIL_BYTES));

/** `life` is the one that the provider's node must be in. */
export interface RequestHeader {
  readonly kind: ValueOf<typeof Asking>;
  readonly id: number;
  readonly life: number;
}

/** It repeats the `id` and the `life` of its request. */
interface ReplyHeader {
  readonly kind: 'replied' | Reason;
  readonly id: number;
  readonly life: number;
}

const NOTHING = new Uint8Array(0);

function joined(header: Uint8Array, codec: Codec | undefined, value: unknown): { data: Uint8Array } {
  return { data: Buffer.concat([header, codec ? encode(codec, value) : NOTHING]) };
}

export function writeRequest(header: RequestHeader, codec?: Codec, args?: unknown): { data: Uint8Array } {
  return joined(encode(codecOf(RequestHeader), header), codec, args);
}

export function writeReply(header: ReplyHeader, codec: Codec | undefined, value: unknown): { data: Uint8Array } {
  return joined(encode(codecOf(ReplyHeader), header), codec, value);
}

export function writeRefusal(header: ReplyHeader, detail: string): { data: Uint8Array } {
  return writeReply(header, detailCodec, fitText(detail, DETAIL_BYTES));
}

// The readers throw a ValueError for bytes that do not fit.

export function readRequest(data: Uint8Array): RequestHeader & { readonly body: Uint8Array } {
  const header = decode(codecOf(RequestHeader), data.subarray(0, HEADER_BYTES)) as RequestHeader;
  return { ...header, body: data.subarray(HEADER_BYTES) };
}

export function readReply(data: Uint8Array): ReplyHeader & { readonly body: Uint8Array } {
  const header = decode(codecOf(ReplyHeader), data.subarray(0, HEADER_BYTES)) as ReplyHeader;
  return { ...header, body: data.subarray(HEADER_BYTES) };
}

export function readDetail(body: Uint8Array): string {
  return decode(detailCodec, body);
}
