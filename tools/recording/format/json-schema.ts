// The JSON Schema of a message, within what plotting tools take: one type for each member, no `$ref`, no array of arrays.

import type { Type } from '../../../framework/index.js';
import { shapeOf, type Fields } from '../../../framework/types/type.js';

/** The length of a list in one of the recording's own messages. F´'s arrays have a fixed one. */
export const ANY_LENGTH = -1;

/** Whether an array's element must be put in an object of its own, as `items`. To those tools, bytes are an array too. */
export const needsWrapping = ({ kind }: Type): boolean => kind === 'array' || kind === 'bytes' || kind === 'buffer';

function objectSchema(fields: Fields, others: object = {}): object {
  const members = Object.entries(fields);
  return {
    type: 'object',
    properties: { ...Object.fromEntries(members.map(([name, type]) => [name, schemaOf(type)])), ...others },
    // A float that is not finite is left out.
    required: members.filter(([, type]) => type.kind !== 'float').map(([name]) => name),
    additionalProperties: false,
  };
}

function elementSchema(element: Type): object {
  if (element.kind === 'float') return { type: 'number', nullable: true };
  return needsWrapping(element) ? objectSchema({ items: element }) : schemaOf(element);
}

function schemaOf(type: Type): object {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'integer':
      return { type: 'integer' };
    case 'float':
      return { type: 'number' };
    case 'bool':
      return { type: 'boolean' };
    case 'string':
    case 'enum':
      return { type: 'string' };
    case 'bytes':
    case 'buffer':
      return { type: 'string', contentEncoding: 'base64' };
    case 'array': {
      const size = shape.length === ANY_LENGTH ? {} : { minItems: shape.length, maxItems: shape.length };
      return { type: 'array', items: elementSchema(shape.element), ...size };
    }
    case 'struct':
    case 'time':
      return objectSchema(shape.fields);
  }
}

const OPTIONAL_MEMBERS = {
  timeBase: { type: 'integer' },
  timeContext: { type: 'integer' },
  exact: { type: 'array', items: { type: 'string' } },
};

export function messageSchema(fields: Fields): string {
  return JSON.stringify(objectSchema(fields, OPTIONAL_MEMBERS));
}
