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

const stamp: Action = (buffer, mark) => {
  buffer.handover = mark;
};
const release: Action = (buffer) => {
  if (!buffer.released) buffer.release();
};
const releaseIfStamped: Action = (buffer, mark) => {
  if (buffer.handover === mark) release(buffer, mark);
};

/** Undefined for the usual port, which carries no buffer. */
export function buffersIn(type: Type): BuffersIn | undefined {
  if (!holds(type, 'buffer')) return undefined;
  const visit = visitor(type);
  return {
    handOver(args) {
      visit(args, stamp, ++handovers);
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
    const fields = Object.entries(shape.fields).filter(([, field]) => holds(field, 'buffer'));
    const members = fields.map(([name, field]) => ({ name, visit: visitor(field) }));
    return (value, action, mark) => {
      for (const { name, visit } of members) visit((value as Record<string, unknown> | null)?.[name], action, mark);
    };
  }
  return (value, action, mark) => {
    if (value instanceof FwBuffer) action(value, mark);
  };
}
