// A run's description as the JSON that each file carries.

import { z } from 'zod';
import { WIRE_PROFILE_NAMES, type WireProfile } from '../../../config/wire-profiles.js';
import { requireProfile } from '../../../framework/codec/profile.js';
import { SEVERITIES } from '../../../framework/component/standard-ports.js';
import { compileFormat } from '../../../framework/format/format.js';
import type { Severity, Type } from '../../../framework/index.js';
import type { ChannelDescription, PortDescription, RunDescription } from '../description.js';
import { TypeTable, plainName, readTypeTable, storedType } from './type-table.js';

/** Longer ones are not compiled when a file is read. */
const MAX_FORMAT_CHARACTERS = 4096;

/** A dictionary can give a limit as one. */
const withoutBigInts = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);

export function storeDescription(description: RunDescription): Buffer {
  const table = new TypeTable();
  const typed = <T extends { type: Type }>(member: T): object => ({ ...member, type: table.indexOf(member.type) });
  const withArgs = <T extends { args: Type }>(member: T): object => ({ ...member, args: table.indexOf(member.args) });
  const ports = (side: Readonly<Record<string, PortDescription>>): object =>
    Object.fromEntries(
      Object.entries(side).map(([name, port]) => [
        name,
        { ...withArgs(port), returns: port.returns && table.indexOf(port.returns) },
      ]),
    );
  const stored = {
    ...description,
    instances: description.instances.map((one) => ({ ...one, inputs: ports(one.inputs), outputs: ports(one.outputs) })),
    events: description.events.map(withArgs),
    channels: description.channels.map(typed),
    commands: description.commands.map(withArgs),
    parameters: description.parameters.map(typed),
    types: table.rows,
  };
  return Buffer.from(JSON.stringify(stored, withoutBigInts));
}

function schemaOver(typeAt: (index: number) => Type): z.ZodType<RunDescription> {
  const type = z.int().transform(typeAt);
  const args = type.refine(({ kind }) => kind === 'struct');
  const name = plainName;
  const text = z.string().optional();
  const ports = z.record(name, z.object({ name, args, returns: type.optional(), isRequest: z.boolean() }));
  // JSON has null for a limit that is infinite.
  const limit = z.number().optional().catch(undefined);
  const thresholds = z.object({ yellow: limit, orange: limit, red: limit }).optional();
  const severity = z.enum(Object.keys(SEVERITIES) as Severity[]);
  return z.object({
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
    events: z.array(z.object({ name, severity, format: z.string(), args, description: text, via: name.optional() })),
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
    commands: z.array(z.object({ name, args, description: text })),
    parameters: z.array(z.object({ name, type })),
    journals: z.record(name, z.unknown()),
    console: z.unknown().optional(),
  });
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

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  throw new Error(`${error.issues[0]!.path.join('.') || 'it'} is not as the format has it`);
}

/** Throws an error that says what is wrong with it. */
export function parseDescription(bytes: Buffer): RunDescription {
  const stored: unknown = JSON.parse(bytes.toString());
  const { types } = checked(z.object({ types: z.array(storedType) }), stored);
  const description = checked(schemaOver(readTypeTable(types)), stored);
  requireProfile(description.wire);
  return { ...description, channels: description.channels.map(withUsableFormat) };
}
