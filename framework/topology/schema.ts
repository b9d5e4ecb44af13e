// The keys of a topology file. Each part is checked on its own, so that one fault hides no other.

import { z } from 'zod';
import { LIMITS } from '../../config/limits.js';
import { WIRE_PROFILE_NAMES } from '../../config/wire-profiles.js';
import { PLATFORM, PLATFORM_FORM } from '../component/requirements.js';
import { LOG_FILTERS } from '../io/logger.js';
import { isIdentifier, isQualifiedName } from '../types/rules.js';

/** For a value that another part of the loader checks. */
const later = z.unknown().optional();
const shapeOnly = (...keys: string[]): z.ZodType => z.object(Object.fromEntries(keys.map((key) => [key, later])));

export const PATTERN_NAMES = [
  'command',
  'event',
  'textEvent',
  'telemetry',
  'param',
  'time',
  'health',
  'product',
] as const;
export type PatternName = (typeof PATTERN_NAMES)[number];

const milliseconds = z.int().min(1).max(3_600_000).optional();

const queueDepth = z.int().min(1).max(LIMITS.queueDepth);
const logLevel = z.enum(LOG_FILTERS);
const wireName = z.enum(WIRE_PROFILE_NAMES);
const byte = z.int().min(0).max(0xff);

/** The keys at the top of a file, with what an editor says about each. */
export const FILE_KEYS = {
  name: 'Required in the main file.',
  description: 'Free text.',
  wire: 'The F´ version whose formats are used, or the widths of your F´ project.',
  timeouts: 'Limits on starting, stopping and hanging.',
  components: 'Modules or packages, whose exported components become types.',
  include: 'Other topology files, libraries, or tprime:NAME for a shipped one.',
  instances: 'The components that run, by name.',
  connections: 'Each is instance.output -> instance.input.',
  patterns: 'The instances that serve commands, events, telemetry and the like.',
  links: 'How nodes reach each other.',
  defaults: 'Settings for every instance of a type, or for all.',
  platform: 'What the nodes run on. Default: this machine.',
  features: 'What the nodes have, for components that require it.',
  nodes: 'The platform and features of single nodes.',
  targets: 'Modules that tprime target runs, by name.',
  generators: 'Modules that tprime build runs.',
  $schema: 'For editors.',
};

export const SCHEMA = {
  file: shapeOnly(...Object.keys(FILE_KEYS)),
  instance: shapeOnly('type', 'node', 'baseId', 'queueDepth', 'logLevel', 'implementation', 'config'),
  defaults: z
    .object({ queueDepth, logLevel, implementation: z.string(), config: z.record(z.string(), later) })
    .partial(),
  machine: z
    .object({ platform: z.string().regex(PLATFORM, `expected ${PLATFORM_FORM}`), features: z.array(z.string()) })
    .partial(),
  include: shapeOnly('file', 'prefix', 'node', 'baseId', 'types', 'config', 'count', 'vars'),
  count: z.int().min(0).max(LIMITS.includes),
  vars: z.record(z.string().regex(/^[A-Za-z_]\w*$/), z.union([z.string(), z.number(), z.boolean()]).transform(String)),
  patterns: shapeOnly(...PATTERN_NAMES),
  pattern: z.object({ instance: z.string(), for: z.array(z.string()).optional() }),
  link: (keys: string[]): z.ZodType => shapeOnly('between', 'for', ...keys),
  between: z.array(z.unknown()).length(2, 'needs exactly two nodes, the listener first'),
  timeouts: z.object({
    startMs: milliseconds,
    stopMs: milliseconds,
    parametersMs: milliseconds,
    hangMs: z.int().min(500).max(86_400_000).optional(),
  }),
  wire: wireName,
  wireParts: z
    .object({
      profile: wireName,
      dictionary: z.string().min(1).meta({ path: true }),
      descriptorBytes: z.literal([2, 4]),
      frameworkEnum: z.enum(['I32', 'U8']),
      sizeBytes: z.literal([2, 4, 8]),
      trueByte: byte,
      falseByte: byte,
    })
    .partial(),
  text: z.string().min(1, 'cannot be empty'),
  list: z.array(z.unknown()),
  map: z.record(z.string(), z.unknown()),
  node: z.string().regex(/^[A-Za-z_][\w-]*$/, 'use letters, digits, _ and -, with a letter first'),
  prefix: z.string().refine(isIdentifier, 'use letters, digits and _, with a letter first'),
  instanceName: z.string().refine(isQualifiedName, 'use letters, digits and _, with a letter first'),
  baseId: z.int().min(0).max(0xffff_ffff),
  queueDepth,
  logLevel,
  noConfig: z.object({}),
};
