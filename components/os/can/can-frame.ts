import { z } from 'zod';

export interface CanFrame {
  readonly id: number;
  /** An id of 29 bits, and not 11. */
  readonly extended: boolean;
  readonly fd: boolean;
  /** A request, whose data has only a length. */
  readonly remote: boolean;
  readonly data: Uint8Array;
}

const EXTENDED = 0x8000_0000;
const REMOTE = 0x4000_0000;
const ERROR = 0x2000_0000;
const ID_BITS = 0x1fff_ffff;
const BIT_RATE_SWITCH = 1;
const CLASSIC_BYTES = 16;
export const FD_BYTES = 72;
export const FD_LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

export const canId = z.int().min(0).max(ID_BITS);

/** Why it cannot go on a bus, if it cannot. */
export function problemWith({ id, extended, fd, remote, data }: CanFrame): string | undefined {
  if (!Number.isInteger(id) || id < 0 || id > (extended ? ID_BITS : 0x7ff))
    return `its id does not fit ${extended ? 29 : 11} bits`;
  if (fd && remote) return 'an FD frame cannot be a remote request';
  const lengthExists = fd ? FD_LENGTHS.includes(data.length) : data.length <= 8;
  return lengthExists ? undefined : `no such frame has ${data.length} bytes`;
}

/** Linux's can_frame or canfd_frame, in the machine's byte order. */
export function writeFrame({ id, extended, fd, remote, data }: CanFrame, bitRateSwitch: boolean): Uint8Array {
  const raw = new Uint8Array(fd ? FD_BYTES : CLASSIC_BYTES);
  new Uint32Array(raw.buffer)[0] = id | (extended ? EXTENDED : 0) | (remote ? REMOTE : 0);
  raw[4] = data.length;
  if (fd && bitRateSwitch) raw[5] = BIT_RATE_SWITCH;
  if (!remote) raw.set(data, 8);
  return raw;
}

/** In an error frame, the id is a set of error classes. */
export function readFrame(raw: Uint8Array): { frame: CanFrame; isError: boolean } {
  const word = new Uint32Array(raw.slice(0, 4).buffer)[0]!;
  const frame = {
    id: word & ID_BITS,
    extended: (word & EXTENDED) !== 0,
    fd: raw.length === FD_BYTES,
    remote: (word & REMOTE) !== 0,
    data: raw.slice(8, 8 + raw[4]!),
  };
  return { frame, isError: (word & ERROR) !== 0 };
}

export const ERROR_CLASS = { busOff: 0x40, restarted: 0x100 } as const;
const CLASS_NAMES = [
  'transmit timeout',
  'lost arbitration',
  'controller problem',
  'protocol violation',
  'transceiver problem',
  'no acknowledgement',
  'bus off',
  'bus error',
  'restarted',
  'error counters',
];

export function describeErrors(classes: number): string {
  return CLASS_NAMES.filter((_, bit) => classes & (1 << bit)).join(', ') || `class 0x${classes.toString(16)}`;
}
