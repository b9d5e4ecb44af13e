// The letters in which a direct command and its answer travel. docs/link-protocol.md is the specification.

import { LIMITS } from '../../../../config/limits.js';

export const SLOTS = 64;
export const MAX_COMMAND_BYTES = 128 * 1024;
export const PART_BYTES = 512;
/** Only nodes that disagree on the topology could pass a letter round in a circle. */
export const MAX_HOPS = LIMITS.nodes;

/** `part` and `inquiry` go to the node that has the command, and the others come back. */
const KINDS = ['part', 'inquiry', 'incomplete', 'running', 'answered', 'refused'] as const;
const HEADER_BYTES = 36;

export interface Letter {
  readonly kind: (typeof KINDS)[number];
  readonly hopsLeft: number;
  /** The hashes of two nodes' names, and the lives of their processes. */
  readonly from: number;
  readonly to: number;
  readonly fromLife: number;
  readonly toLife: number;
  /** A slot holds one command at a time, and `sequence` counts those that it has held. */
  readonly slot: number;
  readonly sequence: number;
  /** Counts the letters that were sent for this command. A reply bears that of the letter which caused it. */
  readonly turn: number;
  /** Where a part begins, or in `incomplete` how much has arrived. */
  readonly offset: number;
  readonly total: number;
  /** A part of the command, the name of a status, or why the command was refused. */
  readonly body: Uint8Array;
}

export type Reply = Pick<Letter, 'kind'> & Partial<Pick<Letter, 'offset' | 'body'>>;

export const NO_BODY = new Uint8Array();

export const isForReceiver = ({ kind }: Letter): boolean => kind === 'part' || kind === 'inquiry';

export function replyTo(letter: Letter, { kind, offset = 0, body = NO_BODY }: Reply): Letter {
  const { from, to, fromLife, toLife } = letter;
  return { ...letter, kind, hopsLeft: MAX_HOPS, from: to, to: from, fromLife: toLife, toLife: fromLife, offset, body };
}

export const refusal = (why: string): Reply => ({ kind: 'refused', body: Buffer.from(why).subarray(0, PART_BYTES) });

const WORDS = ['from', 'to', 'fromLife', 'toLife', 'sequence', 'turn', 'offset', 'total'] as const;

export function writeLetter(letter: Letter): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES + letter.body.length);
  bytes[0] = KINDS.indexOf(letter.kind);
  bytes[1] = letter.slot;
  bytes.writeUInt16BE(letter.hopsLeft, 2);
  for (const [index, field] of WORDS.entries()) bytes.writeUInt32BE(letter[field], 4 + 4 * index);
  bytes.set(letter.body, HEADER_BYTES);
  return bytes;
}

/** The result shares no memory with `original`. */
export function readLetter(original: Uint8Array): Letter | undefined {
  if (original.length < HEADER_BYTES || original.length > HEADER_BYTES + PART_BYTES) return undefined;
  const bytes = Buffer.from(original);
  const kind = KINDS[bytes[0]!];
  const slot = bytes[1]!;
  const entries = WORDS.map((field, index) => [field, bytes.readUInt32BE(4 + 4 * index)]);
  const words = Object.fromEntries(entries) as Record<(typeof WORDS)[number], number>;
  if (kind === undefined || slot >= SLOTS || words.total > MAX_COMMAND_BYTES) return undefined;
  return { ...words, kind, slot, hopsLeft: bytes.readUInt16BE(2), body: bytes.subarray(HEADER_BYTES) };
}
