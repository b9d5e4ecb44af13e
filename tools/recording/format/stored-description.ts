// A run's description as the JSON that each file carries.

import { z } from 'zod';
import { WIRE_PROFILE_NAMES, type WireProfile } from '../../../config/wire-profiles.js';
import { requireProfile } from '../../../framework/codec/profile.js';
import { SEVERITIES } from '../../../framework/component/standard-ports.js';
import { compileFormat } from '../../../framework/format/format.js';
import type { Severity, Type } from '../../../framework/index.js';
import type { ChannelDescription, RunDescription } from '../description.js';
import { TypeTable, plainName, readTypeTable, storedType } from './type-table.js';

/** Longer formats are not compiled when a file is read. */
const MAX_FORMAT_CHARACTERS = 4096;

/** Turns a bigint into a number. A dictionary can give a channel's limit as one. */
const withoutBigInts = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);

const type = z.int();
const name = plainName;
const text = z.string().optional();
const ports = z.record(name, z.object({ name, args: type, returns: type.optional(), isRequest: z.boolean() }));
/** A limit that is infinite is null in JSON, and is read as none. */
const limit = z.number().optional().catch(undefined);
const thresholds = z.object({ yellow: limit, orange: limit, red: limit }).optional();
const severity = z.enum(Object.keys(SEVERITIES) as Severity[]);

const storedDescription = z.object({
  name: z.string(),
  wire: z.object({
    name: z.enum(WIRE_PROFILE_NAMES).catch('fprime-4.1'),
    descriptorBytes: z.literal([1, 2, 4]).transform((bytes) => bytes as WireProfile['descriptorBytes']),
    frameworkEnum: z.enum(['I32', 'U8']),
    sizeBytes: z.literal([2, 4, 8]),
    trueByte: z.int(),
    falseByte: z.int(),
  }),
  simulated: z.boolean(),
  seed: z.int().optional(),
  nodes: z.array(name),
  allNodes: z.array(name),
  instances: z.array(
    z.object({
      name,
      node: name,
      type: name,
      baseId: z.int(),
      implementation: name.optional(),
      inputs: ports,
      outputs: ports,
    }),
  ),
  events: z.array(
    z.object({ name, severity, format: z.string(), args: type, description: text, via: name.optional() }),
  ),
  channels: z.array(
    z.object({
      name,
      node: name,
      type,
      format: text,
      limits: z.object({ low: thresholds, high: thresholds }).optional(),
      description: text,
      printed: z.boolean(),
    }),
  ),
  commands: z.array(z.object({ name, args: type, description: text })),
  parameters: z.array(z.object({ name, type })),
  journals: z.record(name, z.unknown()),
  console: z.unknown().optional(),
  types: z.array(storedType),
});

/** The members of a description that hold types, as `T`: each type itself, or its place in the table. */
interface Typed<T> {
  readonly instances: readonly Record<'inputs' | 'outputs', Readonly<Record<string, { args: T; returns?: T }>>>[];
  readonly events: readonly { args: T }[];
  readonly channels: readonly { type: T }[];
  readonly commands: readonly { args: T }[];
  readonly parameters: readonly { type: T }[];
}

function convertTypes<From, To>(given: Typed<From>, convert: (type: From, isArguments?: true) => To): Typed<To> {
  const withType = (member: { type: From }): { type: To } => ({ ...member, type: convert(member.type) });
  const withArgs = (member: { args: From }): { args: To } => ({ ...member, args: convert(member.args, true) });
  const inPorts = (side: Typed<From>['instances'][0]['inputs']): Typed<To>['instances'][0]['inputs'] =>
    Object.fromEntries(
      Object.entries(side).map(([key, port]) => {
        const returns = port.returns === undefined ? undefined : convert(port.returns);
        return [key, { ...withArgs(port), returns }];
      }),
    );
  return {
    ...given,
    instances: given.instances.map((one) => ({ ...one, inputs: inPorts(one.inputs), outputs: inPorts(one.outputs) })),
    events: given.events.map(withArgs),
    channels: given.channels.map(withType),
    commands: given.commands.map(withArgs),
    parameters: given.parameters.map(withType),
  };
}

export function storeDescription(description: RunDescription): Buffer {
  const table = new TypeTable();
  const stored = convertTypes(description, (one: Type) => table.indexOf(one));
  return Buffer.from(JSON.stringify({ ...stored, types: table.rows }, withoutBigInts));
}

/** A value is still worth showing when its format is of no use. */
function withUsableFormat(channel: ChannelDescription): ChannelDescription {
  if (channel.format === undefined) return channel;
  try {
    compileFormat(channel.format.length <= MAX_FORMAT_CHARACTERS ? channel.format : '', [channel.type]);
    return channel;
  } catch {
    return { ...channel, format: undefined };
  }
}

/** Throws an error that says what is wrong with it. */
export function parseDescription(bytes: Buffer): RunDescription {
  const { data, error } = storedDescription.safeParse(JSON.parse(bytes.toString()));
  if (error) throw new Error(`${error.issues[0]!.path.join('.') || 'it'} is not as the format has it`);
  const { types, ...stored } = data;
  const typeAt = readTypeTable(types);
  const description = convertTypes(stored, (index: number, isArguments) => {
    if (isArguments && typeAt(index).kind !== 'struct') throw new Error(`the arguments of type ${index} are no struct`);
    return typeAt(index);
  }) as RunDescription;
  requireProfile(description.wire);
  return { ...description, channels: description.channels.map(withUsableFormat) };
}
