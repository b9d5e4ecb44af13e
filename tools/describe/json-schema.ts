import { z } from 'zod';
import type { Component } from '../../framework/index.js';
import { loadBuiltIns, type TopologyHost } from '../../framework/topology/host.js';
import { PASTED_PATTERN } from '../../framework/topology/input/characters.js';
import { BOOLEAN, DURATION, NUMBER, isInMilliseconds } from '../../framework/topology/input/spellings.js';
import { FILE_KEYS, PATTERN_NAMES, SCHEMA } from '../../framework/topology/schema.js';
import { isRecord } from '../../framework/types/rules.js';
import { oneOfEachName } from './names.js';

type Json = Record<string, unknown>;

// Keywords of JSON Schema, by what `loosen` does with their values.
const LEFT_OUT = ['required', '$schema', 'path', 'warning'];
const KEPT_AS_IS = ['default', 'const', 'enum', 'propertyNames'];
const SCHEMAS_BY_NAME = ['properties', 'definitions'];

/** The text that the loader may read as a value of this schema, or undefined if the schema takes any text or none. */
function textForms(schema: Json, name: string): Json | undefined {
  const types = [schema.type, ...[schema.enum, schema.const].flat().map((value) => typeof value)].flat();
  const isNumber = types.includes('number') || types.includes('integer');
  const isBoolean = types.includes('boolean');
  if (!isNumber && !isBoolean && !(schema.enum ?? schema.pattern ?? schema.format)) return undefined;
  const patterns = ['\\$\\{', PASTED_PATTERN];
  if (isNumber) patterns.push(NUMBER.source);
  if (isNumber && isInMilliseconds(name)) patterns.push(DURATION.source);
  if (isBoolean) patterns.push(BOOLEAN.source);
  return { type: 'string', pattern: patterns.join('|') };
}

/**
 * Makes a schema take what the loader takes. Any value may be `${NAME}`, be spelt as text or be left to another layer,
 * but a key that is not known is a fault. `name` is the key that the schema is for.
 */
function loosen(schema: unknown, name = ''): unknown {
  if (Array.isArray(schema)) return schema.map((choice) => loosen(choice, name));
  if (!isRecord(schema)) return schema;
  const entries = Object.entries(schema).filter(([keyword]) => !LEFT_OUT.includes(keyword));
  const own: Json = Object.fromEntries(entries.map(([keyword, value]) => [keyword, loosenUnder(keyword, value, name)]));
  if (own.properties) own.additionalProperties ??= false;
  const asText = textForms(own, name);
  return asText ? { anyOf: [own, asText], description: own.description, default: own.default } : own;
}

function loosenUnder(keyword: string, value: unknown, name: string): unknown {
  if (KEPT_AS_IS.includes(keyword)) return value;
  if (!SCHEMAS_BY_NAME.includes(keyword)) return loosen(value, name);
  return Object.fromEntries(Object.entries(value as Json).map(([inner, part]) => [inner, loosen(part, inner)]));
}

function convert(schema: z.ZodType): Json {
  const json = z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
  // A recursive schema refers to its own root, which it is not here.
  return JSON.stringify(json).includes('"$ref"') ? {} : (loosen(json) as Json);
}

const object = (properties: Json, more?: Json): Json => ({
  type: 'object',
  properties,
  additionalProperties: false,
  ...more,
});
const mapOf = (value: Json): Json => ({ type: 'object', additionalProperties: value });
const listOf = (items: Json): Json => ({ type: 'array', items });
const text = { type: 'string' };
const anyMap = { type: ['object', 'null'] };

/** A JSON Schema of topology files, which knows the configuration of the built-in components and of `others`. */
export async function topologySchema(host: TopologyHost, others: readonly Component[] = []): Promise<Json> {
  const components = [...(await loadBuiltIns(host)), ...others];
  const transports: Json = {};
  for (const [kind, load] of Object.entries(host.transports)) transports[kind] = convert((await load()).settings);
  const specs = oneOfEachName(components.map(({ definition }) => definition.spec));
  const configOf = (name: string): Json => ({ $ref: `#/definitions/${name}` });
  const { properties: shared } = convert(SCHEMA.defaults) as { properties: Json };
  const { properties: machine } = convert(SCHEMA.machine) as { properties: Json };
  const node = convert(SCHEMA.node);
  const baseId = convert(SCHEMA.baseId);
  const provider = { anyOf: [text, object({ instance: text, for: listOf(text) }, { required: ['instance'] })] };

  const instance = object(
    {
      type: { anyOf: [...specs.map(({ name, description }) => ({ const: name, description })), text] },
      node,
      baseId,
      ...shared,
      config: anyMap,
    },
    {
      required: ['type'],
      allOf: specs.map(({ name }) => ({
        if: { properties: { type: { const: name } }, required: ['type'] },
        then: { properties: { config: configOf(name) } },
      })),
    },
  );
  const link = object(
    {
      between: { ...listOf(node), minItems: 2, maxItems: 2 },
      for: listOf(text),
      ...transports,
      ...(convert(host.linkOptions).properties as Json),
    },
    { required: ['between'] },
  );
  const include = object(
    {
      file: text,
      prefix: text,
      node,
      baseId,
      types: anyMap,
      config: anyMap,
      count: convert(SCHEMA.count),
      vars: anyMap,
    },
    { required: ['file'] },
  );

  const keys: Record<keyof typeof FILE_KEYS, Json> = {
    $schema: text,
    name: text,
    description: text,
    wire: { anyOf: [convert(SCHEMA.wire), convert(SCHEMA.wireParts)] },
    timeouts: convert(SCHEMA.timeouts),
    components: listOf(text),
    include: listOf({ anyOf: [text, include] }),
    instances: mapOf(instance),
    connections: listOf({ type: 'string', pattern: '->|\\$\\{' }),
    patterns: object(Object.fromEntries(PATTERN_NAMES.map((name) => [name, { anyOf: [provider, listOf(provider)] }]))),
    links: listOf(link),
    defaults: {
      ...mapOf(object(shared)),
      properties: Object.fromEntries(specs.map(({ name }) => [name, object({ ...shared, config: configOf(name) })])),
    },
    platform: machine.platform as Json,
    features: listOf(text),
    nodes: mapOf(object(machine)),
    targets: mapOf(text),
    generators: listOf(text),
  };
  const described = Object.entries(FILE_KEYS).map(
    ([key, description]) => [key, { ...keys[key as keyof typeof keys], description }] as const,
  );
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A tprime topology',
    ...object(Object.fromEntries(described)),
    definitions: Object.fromEntries(
      specs.map(({ name, config }) => [name, convert((config ?? SCHEMA.noConfig).nullable())]),
    ),
  };
}
