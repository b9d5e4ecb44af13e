// The keys of a topology file. Each part is checked on its own, so that one fault hides no other.

import { z } from 'zod';
import { LIMITS } from '../../config/limits.js';
import { WIRE_PROFILE_NAMES } from '../../config/wire-profiles.js';
import { LOG_FILTERS } from '../io/logger.js';
import { isIdentifier, isQualifiedName } from '../types/rules.js';

const later = z.unknown().optional();
const shapeOnly = (...keys: string[]): z.ZodType => z.object(Object.fromEntries(keys.map((key) => [key, later])));

export const PATTERN_NAMES = ['command', 'event', 'textEvent', 'telemetry', 'param', 'time', 'health'] as const;
export type PatternName = (typeof PATTERN_NAMES)[number];

const milliseconds = z.int().min(1).max(3_600_000).optional();

export const SCHEMA = {
  file: shapeOnly(
    ...['name', 'description', 'wire', 'timeouts', 'components', 'include'],
    ...['instances', 'connections', 'patterns', 'links', '$schema'],
  ),
  instance: shapeOnly('type', 'node', 'baseId', 'queueDepth', 'logLevel', 'config'),
  include: shapeOnly('file', 'prefix', 'node', 'baseId', 'config', 'count', 'vars'),
  count: z.int().min(0).max(LIMITS.includes),
  vars: z.record(z.string().regex(/^[A-Za-z_]\w*$/), z.union([z.string(), z.number(), z.boolean()]).transform(String)),
  patterns: shapeOnly(...PATTERN_NAMES),
  pattern: z.object({ instance: z.string(), for: z.array(z.string()).optional() }),
  link: (keys: string[]): z.ZodType => shapeOnly('between', 'for', ...keys),
  between: z.array(z.unknown()).length(2, 'needs exactly two nodes, the listener first'),
  timeouts: z.object({ startMs: milliseconds, stopMs: milliseconds, parametersMs: milliseconds }),
  wire: z.enum(WIRE_PROFILE_NAMES),
  text: z.string().min(1, 'cannot be empty'),
  list: z.array(z.unknown()),
  map: z.record(z.string(), z.unknown()),
  node: z.string().regex(/^[A-Za-z_][\w-]*$/, 'use letters, digits, _ and -, with a letter first'),
  prefix: z.string().refine(isIdentifier, 'use letters, digits and _, with a letter first'),
  instanceName: z.string().refine(isQualifiedName, 'use letters, digits and _, with a letter first'),
  baseId: z.int().min(0).max(0xffff_ffff),
  queueDepth: z.int().min(1).max(LIMITS.queueDepth),
  logLevel: z.enum(LOG_FILTERS),
  noConfig: z.object({}),
};
