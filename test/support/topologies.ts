import { join, relative } from 'node:path';
import {
  Cmd,
  CmdReg,
  CmdResponse,
  F32,
  Log,
  Ping,
  Sched,
  Serial,
  TopologyError,
  U32,
  channel,
  command,
  defineComponent,
  definePort,
  event,
  input,
  output,
} from 'tprime';
import { z } from 'zod';
import { loadTopology } from '../../framework/topology/load.js';
import { endpointName } from '../../framework/topology/model.js';
import { createHost } from '../../tools/launch/loader/host.js';
import { folderWith } from './files.js';

const Reading = definePort('T.Reading', { volts: F32 });
const Query = definePort('T.Query', {}, { returns: U32 });
const optional = true;

const SPECS = {
  Sensor: {
    config: z.object({
      gain: z.number().default(1),
      label: z.string().default(''),
      mode: z.enum(['slow', 'fast']).default('slow'),
      filter: z
        .object({ taps: z.array(z.object({ weight: z.number() })).default([]), on: z.boolean().default(false) })
        .prefault({}),
    }),
    inputs: { run: input.sync(Sched) },
    outputs: { reading: output(Reading) },
    commands: { RESET: command({ to: U32 }) },
    events: { WasReset: event('ACTIVITY_HI', 'Reset', {}, { id: 0xf }) },
    telemetry: { Count: channel(U32) },
  },
  Recorder: { inputs: { readingIn: input.sync(Reading), run: input.sync(Sched), query: input.sync(Query) } },
  Relay: {
    inputs: { take: input.sync(Reading) },
    outputs: { give: output(Reading, { optional }) },
    events: { E: event('DIAGNOSTIC', '') },
  },
  Asker: { outputs: { ask: output(Query) } },
  Mux: {
    inputs: { lanes: input.sync(Reading, { size: 2 }), raw: input.sync(Serial) },
    outputs: { fan: output(Reading, { size: 3, optional }) },
  },
  Fan: { outputs: { each: output(Reading, { size: 3 }) } },
  Pinged: { inputs: { ping: input.sync(Ping) }, outputs: { pong: output(Ping, { optional }) } },
  Health: {
    inputs: { back: input.sync(Ping, { size: 4 }) },
    outputs: { send: output(Ping, { size: 4, optional, matches: 'back' }) },
  },
  Sink: { inputs: { logIn: input.sync(Log) } },
  Dispatcher: {
    inputs: { register: input.sync(CmdReg, { size: 'auto' }), status: input.sync(CmdResponse) },
    outputs: { send: output(Cmd, { size: 'auto', matches: 'register' }) },
  },
};

const TYPES = Object.entries(SPECS).map(([name, spec]) =>
  defineComponent({ name: `T.${name}`, kind: 'passive', ...spec }).implement(() => {
    throw new Error('Checking a topology must not run its components');
  }),
);
const TYPE_LOADERS = Object.fromEntries(TYPES.map((type) => [type.definition.spec.name, async () => ({ type })]));

/** Loads the first of `files` with the types above built in. A string stands for `main.yaml`. */
export async function load(files, { env = {}, set = [] } = {}) {
  const named = typeof files === 'string' ? { 'main.yaml': files } : files;
  const folder = folderWith(named);
  const host = createHost();
  try {
    const testHost = { ...host, builtIns: { ...host.builtIns, ...TYPE_LOADERS }, environment: env };
    const topology = await loadTopology(join(folder, Object.keys(named)[0]), testHost, { set });
    return { ...topology, instance: (name) => topology.instances.find((instance) => instance.name === name) };
  } catch (error) {
    throw Object.assign(error, { folder });
  }
}

/** Each fault as `file:line:column: message`. */
export async function faultsOf(files, options) {
  const error = await load(files, options).then(
    () => new Error('The topology was accepted'),
    (thrown) => thrown,
  );
  if (!(error instanceof TopologyError)) throw error;
  return error.faults.map(({ file, line, column, message }) => {
    const place = [file.startsWith('--') ? file : relative(error.folder, file), line, column].filter(Boolean).join(':');
    return `${place}: ${message.replaceAll(`${error.folder}/`, '')}`;
  });
}

export function wiring({ connections }) {
  return connections.map(({ from, to }) => `${endpointName(from)} -> ${endpointName(to)}`);
}
