import { FwBuffer } from '../types/buffer.js';
import { holds, shapeOf, type Type } from '../types/type.js';

type Action = (buffer: FwBuffer, mark: number) => void;
type Visit = (value: unknown, action: Action, mark: number) => void;

/** Ownership of the buffers inside one port's arguments. Sync arguments are unchecked, so any value is safe. */
export interface BuffersIn {
  /** Records a change of owner, and returns a mark for `releaseIfStillHeld`. */
  handOver(args: unknown): number;
  releaseIfStillHeld(args: unknown, mark: number): void;
  release(args: unknown): void;
}

let handovers = 0;
/** It wraps while it is still a small integer to V8. */
function nextMark(): number {
  handovers = (handovers + 1) & 0x3fff_ffff;
  return handovers;
}

const stamp: Action = (buffer, mark) => {
  buffer.handover = mark;
};
const release: Action = (buffer) => {
  if (!buffer.released) buffer.release();
};
const releaseIfStamped: Action = (buffer, mark) => {
  if (buffer.handover === mark) release(buffer, mark);
};

function bufferOf(args: unknown): FwBuffer | undefined {
  const buffer = (args as { buffer?: unknown } | null)?.buffer;
  return buffer instanceof FwBuffer ? buffer : undefined;
}

/** For `{ buffer }`, which every call through a hub passes several times, without the walk. */
const ONE_BUFFER: BuffersIn = {
  handOver(args) {
    const buffer = bufferOf(args);
    if (!buffer) return 0;
    buffer.handover = nextMark();
    return buffer.handover;
  },
  releaseIfStillHeld(args, mark) {
    const buffer = bufferOf(args);
    if (buffer) releaseIfStamped(buffer, mark);
  },
  release(args) {
    const buffer = bufferOf(args);
    if (buffer) release(buffer, 0);
  },
};

/** The fields of a struct that have a buffer somewhere inside. */
function carriersIn(type: Type): { name: string; field: Type }[] {
  const shape = shapeOf(type);
  if (shape.kind !== 'struct') return [];
  const fields = Object.entries(shape.fields).map(([name, field]) => ({ name, field }));
  return fields.filter(({ field }) => holds(field, 'buffer'));
}

/** Undefined for the usual port, which carries no buffer. */
export function buffersIn(type: Type): BuffersIn | undefined {
  if (!holds(type, 'buffer')) return undefined;
  const [first, another] = carriersIn(type);
  if (first?.name === 'buffer' && first.field.kind === 'buffer' && !another) return ONE_BUFFER;
  const visit = visitor(type);
  return {
    handOver(args) {
      visit(args, stamp, nextMark());
      return handovers;
    },
    releaseIfStillHeld: (args, mark) => visit(args, releaseIfStamped, mark),
    release: (args) => visit(args, release, 0),
  };
}

function visitor(type: Type): Visit {
  const shape = shapeOf(type);
  if (shape.kind === 'array') {
    const visit = visitor(shape.element);
    return (value, action, mark) => {
      if (Array.isArray(value)) for (const item of value) visit(item, action, mark);
    };
  }
  if (shape.kind === 'struct') {
    const members = carriersIn(type).map(({ name, field }) => ({ name, visit: visitor(field) }));
    return (value, action, mark) => {
      for (const { name, visit } of members) visit((value as Record<string, unknown> | null)?.[name], action, mark);
    };
  }
  return (value, action, mark) => {
    if (value instanceof FwBuffer) action(value, mark);
  };
}
