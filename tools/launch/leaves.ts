// A struct or an array as a list of texts, from which the console builds a tree.

import { LIMITS } from '../../config/limits.js';
import { compileFormat } from '../../framework/format/format.js';
import type { Type } from '../../framework/index.js';
import { shapeOf } from '../../framework/types/type.js';

const MAX_LEAVES = LIMITS.arrayElements;
const MAX_CHARACTERS = 2 ** 20;

/** Hands each leaf's text to `take`, for as long as that returns true. */
type Walk = (value: unknown, take: (text: string) => boolean) => boolean;

function walkOf(type: Type): Walk {
  const shape = shapeOf(type);
  if (shape.kind === 'array') {
    const walk = walkOf(shape.element);
    return (value, take) => (value as unknown[]).every((item) => walk(item, take));
  }
  if ('fields' in shape) {
    const walks = Object.entries(shape.fields).map(([key, field]) => ({ key, walk: walkOf(field) }));
    return (value, take) => walks.every(({ key, walk }) => walk((value as Record<string, unknown>)[key], take));
  }
  const format = compileFormat('{}', [type]);
  return (value, take) => take(format([value]));
}

/** Gives nothing for a type that has no parts. */
export function leavesOf(type: Type): ((value: unknown) => string[]) | undefined {
  if (!['array', 'struct', 'time'].includes(type.kind)) return undefined;
  const walk = walkOf(type);
  return (value) => {
    const leaves: string[] = [];
    let characters = 0;
    walk(value, (text) => {
      characters += text.length;
      if (characters > MAX_CHARACTERS) return false;
      leaves.push(text);
      return leaves.length < MAX_LEAVES;
    });
    return leaves;
  };
}
