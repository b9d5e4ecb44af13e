// Version 2 of the GPIO character device, from linux/gpio.h. It has no pointers, and is the same on every processor.

import { block, ioctlNumber } from '../devices/ioctl-layout.js';
import { WAITING_EDGES, detectsEdges, type Edge, type LineOptions } from './gpio-line.js';

export const CHIP_INFO = { size: 68, lines: 64 };
export const LINE_INFO = { size: 256, name: 0, consumer: 32, offset: 64 };
export const LINE_REQUEST = {
  size: 592,
  offsets: 0,
  consumer: 256,
  flags: 288,
  attributeCount: 296,
  attribute: 320,
  lineCount: 560,
  eventBufferSize: 564,
  fd: 588,
};
const ATTRIBUTE = { id: 0, value: 8, mask: 16 };
export const LINE_VALUES = { size: 16, bits: 0, mask: 8 };
export const LINE_EVENT = { size: 48, timestamp: 0, id: 8, lineSequence: 20 };

const GPIO = 0xb4;
export const GET_CHIP_INFO = ioctlNumber('read', GPIO, 0x01, CHIP_INFO.size);
export const GET_LINE_INFO = ioctlNumber('both', GPIO, 0x05, LINE_INFO.size);
export const GET_LINE = ioctlNumber('both', GPIO, 0x07, LINE_REQUEST.size);
export const GET_VALUES = ioctlNumber('both', GPIO, 0x0e, LINE_VALUES.size);
export const SET_VALUES = ioctlNumber('both', GPIO, 0x0f, LINE_VALUES.size);

const NAME_BYTES = 32;
const ACTIVE_LOW = 1 << 1;
const INPUT = 1 << 2;
const OUTPUT = 1 << 3;
const RISING = 1 << 4;
const FALLING = 1 << 5;
const REALTIME = 1 << 11;
const MODE_FLAGS = {
  output: OUTPUT,
  input: INPUT,
  rising: INPUT | RISING,
  falling: INPUT | FALLING,
  both: INPUT | RISING | FALLING,
};
const BIAS_FLAGS = { 'as-is': 0, 'pull-up': 1 << 8, 'pull-down': 1 << 9, disabled: 1 << 10 };
const OUTPUT_VALUES_ATTRIBUTE = 2;
const DEBOUNCE_ATTRIBUTE = 3;
const RISING_EVENT = 1;

function flagsOf(options: LineOptions): number {
  let flags = MODE_FLAGS[options.mode] | BIAS_FLAGS[options.bias];
  if (options.activeLow) flags |= ACTIVE_LOW;
  if (detectsEdges(options) && options.edgeClock === 'realtime') flags |= REALTIME;
  return flags;
}

export function lineRequest(offset: number, holder: string, options: LineOptions): Buffer {
  const request = block(LINE_REQUEST.size);
  request.writeUInt32LE(offset, LINE_REQUEST.offsets);
  request.write(holder, LINE_REQUEST.consumer, NAME_BYTES - 1);
  request.writeUInt32LE(flagsOf(options), LINE_REQUEST.flags);
  request.writeUInt32LE(1, LINE_REQUEST.lineCount);
  request.writeUInt32LE(WAITING_EDGES, LINE_REQUEST.eventBufferSize);

  const setAttribute = (id: number, value: number): void => {
    request.writeUInt32LE(1, LINE_REQUEST.attributeCount);
    request.writeUInt32LE(id, LINE_REQUEST.attribute + ATTRIBUTE.id);
    request.writeUInt32LE(value, LINE_REQUEST.attribute + ATTRIBUTE.value);
    request.writeUInt32LE(1, LINE_REQUEST.attribute + ATTRIBUTE.mask);
  };
  // The state is part of the request, so that an output never shows the other one, however briefly.
  if (options.mode === 'output') setAttribute(OUTPUT_VALUES_ATTRIBUTE, options.defaultState === 'HIGH' ? 1 : 0);
  else if (options.debounceMs > 0) setAttribute(DEBOUNCE_ATTRIBUTE, Math.ceil(options.debounceMs * 1000));
  return request;
}

export function lineValues(active: boolean): Buffer {
  const values = block(LINE_VALUES.size);
  values[LINE_VALUES.bits] = active ? 1 : 0;
  values[LINE_VALUES.mask] = 1;
  return values;
}

export function nameAt(info: Buffer, start: number): string {
  return info.toString('utf8', start, start + NAME_BYTES).split('\0')[0]!;
}

export function edgeAt(events: Buffer, start: number): Edge {
  const nanoseconds = events.readBigUInt64LE(start + LINE_EVENT.timestamp);
  return {
    active: events.readUInt32LE(start + LINE_EVENT.id) === RISING_EVENT,
    time: { seconds: Number(nanoseconds / 1_000_000_000n) >>> 0, nanoseconds: Number(nanoseconds % 1_000_000_000n) },
    sequence: events.readUInt32LE(start + LINE_EVENT.lineSequence),
  };
}
