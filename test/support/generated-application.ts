// Random applications whose results depend on no timing, so that any split of one must give the same.

import { crc32 } from 'node:zlib';
import {
  BufferGet,
  CmdResponse,
  Com,
  FwBuffer,
  Ping,
  Serial,
  U32,
  bytes,
  channel,
  command,
  defineComponent,
  definePort,
  defineRequest,
  deserialize,
  event,
  input,
  output,
  parameter,
} from 'tprime';
import {
  BufferManager,
  CmdDispatcher,
  EventManager,
  Health,
  PrmDb,
  SystemTime,
  Timer,
  TlmChan,
} from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { upTo } from './lists.js';
import { dice, randomLinks } from './sweeps.js';

const header = { flow: U32, n: U32, stamp: U32 };
const Values = definePort('Gen.Values', { ...header, body: bytes(30_000) });
const Buffers = definePort('Gen.Buffers', { ...header, buffer: FwBuffer });
const Question = defineRequest(
  'Gen.Question',
  { ...header, body: bytes(30_000) },
  { returns: U32, timeoutMs: 600_000 },
);
const PORTS = { values: Values, serial: Values, buffers: Buffers, request: Question };
const baseIdOf = (worker) => 0x7000 + 0x100 * worker;

/** Each flow is one connection. Its calls may be passed on along a second one, which can close a cycle. */
function generateFlow({ int, pick, chance }, workers, earlier) {
  // Many share a lane with the flow before, so that their calls mingle in it.
  const twin = chance(0.5) ? earlier : undefined;
  const carries = pick(Object.keys(PORTS));
  const kind = twin?.kind ?? pick(['sync', 'guarded', 'async', 'async']);
  const paced = chance(0.5);
  const count = int(1, 40);
  const onFull = pick(['drop-newest', 'drop-oldest', 'fatal']);
  return {
    from: twin?.from ?? int(0, workers - 1),
    to: twin?.to ?? int(0, workers - 1),
    carries,
    kind,
    paced,
    count,
    // A burst fits its queue, or without one the smallest window, since beyond that what is dropped depends on timing.
    size: pick(paced || kind === 'async' ? [0, 10, 900, 5000, 30_000] : [0, 10, 900]),
    options:
      kind === 'async'
        ? { priority: twin?.options.priority ?? pick([0, 0, 1, 200]), depth: paced ? int(1, 4) : count, onFull }
        : {},
    workMs: pick([0, 0, 3, 20]),
    gapMs: twin ? twin.gapMs : pick([undefined, 0, 1]),
    startMs: twin?.startMs ?? pick([0, 0, int(0, 1500)]),
    passTo: chance(0.4) ? int(0, workers - 1) : undefined,
  };
}

export function generateApplication(seed) {
  const rolls = dice(seed, 'application');
  const workers = rolls.int(2, 5);
  const flows = [];
  for (let left = rolls.int(2, 8); left > 0; left--) flows.push(generateFlow(rolls, workers, flows.at(-1)));
  return {
    seed,
    workers,
    flows,
    commands: upTo(rolls.int(0, 8)).map(() => ({
      worker: rolls.int(0, workers - 1),
      name: rolls.pick(['PLAIN', 'URGENT']),
      value: rolls.int(0, 99),
    })),
  };
}

function workerType({ flows }, me, results) {
  const inputs = { pingIn: input.async(Ping) };
  const outputs = { pingOut: output(Ping), allocate: output(BufferGet) };
  for (const [flow, { from, to, carries, kind, options, passTo }] of flows.entries()) {
    if (from === me) outputs[`send${flow}`] = output(PORTS[carries]);
    if (to === me) inputs[`take${flow}`] = input[kind](carries === 'serial' ? Serial : PORTS[carries], options);
    if (to === me && passTo !== undefined) outputs[`pass${flow}`] = output(Values);
    if (passTo === me) inputs[`passed${flow}`] = input.async(Values);
  }
  return defineComponent({
    name: `Gen.Worker${me}`,
    kind: 'active',
    inputs,
    outputs,
    commands: { PLAIN: command({ value: U32 }), URGENT: command({ value: U32 }, { priority: 255 }) },
    events: {
      Commanded: event('ACTIVITY_HI', '{}', { value: U32 }),
      Finished: event('ACTIVITY_LO', '{}', { flow: U32 }),
    },
    telemetry: { Taken: channel(U32, { update: 'on change' }) },
    parameters: { Gain: parameter(U32, { default: 1 }) },
  }).implement(({ out, log, tlm, params, clock, signalRoom, contain }) => {
    const latestStamps = new Map();
    let stamp = 0;
    let taken = 0;

    async function send(flow, { carries, paced, count, size, startMs, gapMs }) {
      const port = out[`send${flow}`];
      await clock.sleep(startMs);
      for (const n of upTo(count)) {
        if (gapMs !== undefined) await clock.sleep(gapMs);
        if (paced) await port.ready();
        const body = new Uint8Array(size).fill(n + params.Gain);
        const call = { flow, n, stamp: stamp++, body };
        if (carries === 'buffers') call.buffer = out.allocate({ size });
        call.buffer?.data.set(body);
        const reply = port(call);
        results.expected++;
        if (carries === 'request')
          reply.then(
            (value) => results.note(`replies ${flow}`, value),
            (error) => results.problems.push(error.message),
          );
      }
      results.sending--;
    }

    function receiver(flow, { from, carries, kind, options, count, workMs }) {
      let busy = false;
      const lane = `${from} ${kind === 'async' ? options.priority : 'direct'}`;
      function take(given) {
        const call = carries === 'serial' ? deserialize(Values.args, given.data) : given;
        const digest = crc32(call.buffer?.data ?? call.body);
        call.buffer?.release();
        // A paced request that finds no room waits apart from its lane.
        if (carries !== 'request' && call.stamp < latestStamps.get(lane))
          results.problems.push(`flow ${flow} was overtaken in its lane`);
        if (carries !== 'request') latestStamps.set(lane, call.stamp);
        results.note(`take ${flow}`, `${call.n} ${digest}`);
        results.expected--;
        taken++;
        tlm.Taken(taken);
        if (call.n === count - 1) log.Finished({ flow });
        out[`pass${flow}`]?.({ ...call, body: new Uint8Array(call.n) });
        if (workMs === 0) return digest;
        busy = true;
        return clock.sleep(workMs).then(() => {
          busy = false;
          signalRoom();
          return digest;
        });
      }
      return { take, hasRoom: () => !busy };
    }

    function commanded({ value }) {
      log.Commanded({ value });
      return value % 3 === 0 ? 'VALIDATION_ERROR' : 'OK';
    }

    const handlers = {
      inputs: { pingIn: out.pingOut },
      hasRoom: {},
      commands: { PLAIN: commanded, URGENT: commanded },
    };
    for (const [flow, plan] of flows.entries()) {
      if (plan.passTo === me)
        handlers.inputs[`passed${flow}`] = ({ n, body }) => results.note(`passed ${flow}`, `${n} ${body.length}`);
      if (plan.to !== me) continue;
      const { take, hasRoom } = receiver(flow, plan);
      handlers.inputs[`take${flow}`] = take;
      if (plan.kind !== 'async') handlers.hasRoom[`take${flow}`] = hasRoom;
    }
    // They all begin together, since a call to a component that has not started is a matter of timing.
    results.starters.push(contain('begin', () => flows.forEach((plan, flow) => plan.from === me && send(flow, plan))));
    return handlers;
  });
}

/** Sends the commands, and keeps what the standard services send to the ground. */
function groundType({ commands }, results) {
  const isWorkers = (id) => id >= baseIdOf(0) && id < baseIdOf(16);
  return defineComponent({
    name: 'Gen.Ground',
    kind: 'passive',
    inputs: { events: input.sync(Com), telemetry: input.sync(Com), status: input.sync(CmdResponse) },
    outputs: { cmd: output(Com) },
  }).implement(({ out, contain }) => {
    results.starters.push(
      contain('begin', () =>
        commands.forEach(({ worker, name, value }, context) => {
          const data = Buffer.alloc(10);
          data.writeUInt32BE(baseIdOf(worker) + Number(name === 'URGENT'), 2);
          data.writeUInt32BE(value, 6);
          out.cmd({ data, context });
        }),
      ),
    );
    const entryOf = ({ data }) => ({
      id: Buffer.from(data).readUInt32BE(2),
      value: Buffer.from(data.subarray(17)).toString('hex'),
    });
    return {
      inputs: {
        status: ({ sequence, status }) => results.note(`answer ${sequence}`, status),
        events(packet) {
          const { id, value } = entryOf(packet);
          if (isWorkers(id)) results.note(`event ${id} ${value}`, 'sent');
        },
        telemetry(packet) {
          const { id, value } = entryOf(packet);
          if (isWorkers(id)) results.received[`channel ${id}`] = value;
        },
      },
    };
  });
}

/** A stored Gain for every other worker. */
function parameterFile(workers) {
  const records = upTo(workers)
    .filter((worker) => worker % 2)
    .map((worker) => {
      const record = Buffer.from('a5000000080000000000000000', 'hex');
      record.writeUInt32BE(baseIdOf(worker), 5);
      record.writeUInt32BE(10 + worker, 9);
      return record;
    });
  return Buffer.concat(records);
}

/** Its topology, the options to simulate that with, and the results that its components fill in. */
export function placeApplication(application, split) {
  const { seed, workers, flows } = application;
  const rolls = dice(seed, 'placement');
  const nodes = upTo(split ? rolls.int(2, 4) : 1).map((n) => `n${n}`);
  const results = { received: {}, problems: [], starters: [], sending: flows.length, expected: 0 };
  results.note = (port, value) => (results.received[port] ??= []).push(value);

  const somewhere = (type, config) => ({ type, config, node: rolls.pick(nodes) });
  const instances = {
    cmdDisp: somewhere(CmdDispatcher),
    events: somewhere(EventManager),
    tlm: somewhere(TlmChan, { packetBytes: 32 }),
    health: somewhere(Health, { warnCycles: 30, fatalCycles: 0 }),
    prmDb: somewhere(PrmDb, { file: '/prm.dat' }),
    time: somewhere(SystemTime),
    timer: somewhere(Timer, { hz: 1 }),
    ground: somewhere(groundType(application, results)),
  };
  const connections = [
    'timer.tick -> health.Run',
    'timer.tick -> tlm.Run',
    'events.PktSend -> ground.events',
    'tlm.PktSend -> ground.telemetry',
  ];
  connections.push('ground.cmd -> cmdDisp.seqCmdBuff', 'cmdDisp.seqCmdStatus -> ground.status');
  for (const worker of upTo(workers)) {
    const instance = { ...somewhere(workerType(application, worker, results)), baseId: baseIdOf(worker) };
    const own = flows.filter(({ from, carries }) => from === worker && carries === 'buffers');
    const bins = [{ size: 1, count: 1 }, ...own.map(({ size, count }) => ({ size: size + 1, count }))];
    instances[`w${worker}`] = instance;
    instances[`pool${worker}`] = { type: BufferManager, node: instance.node, config: { bins } };
    connections.push(`w${worker}.allocate -> pool${worker}.bufferGetCallee`);
  }
  for (const [flow, { from, to, passTo }] of flows.entries()) {
    connections.push(`w${from}.send${flow} -> w${to}.take${flow}`);
    if (passTo !== undefined) connections.push(`w${to}.pass${flow} -> w${passTo}.passed${flow}`);
  }
  const patterns = {
    command: 'cmdDisp',
    event: 'events',
    telemetry: 'tlm',
    health: 'health',
    param: 'prmDb',
    time: 'time',
  };
  const topology = { name: 'Generated', instances, connections, patterns, links: randomLinks(rolls, nodes) };

  const links = { latencyMs: rolls.pick([0.1, 2, 30]) };
  return { topology, options: { seed, links, files: { '/prm.dat': parameterFile(workers) } }, results };
}

/** Gives what each port received, and whatever went wrong. */
export async function runApplication(application, split) {
  const { topology, options, results } = placeApplication(application, split);
  const t = await testTopology(topology, options);
  for (const start of results.starters) start();
  await t
    .waitFor(() => results.sending === 0 && results.expected === 0, { within: '5m' })
    .catch((error) => results.problems.push(error.message));
  await t.advance('3s');
  const warnings = t.log
    .filter(({ name, severity }) => severity === 'WARNING_HI' || name.endsWith('ParametersLate'))
    // Calls that only wait for a slow link are a matter of timing. Those that never arrive are found above.
    .filter(({ name }) => !name.endsWith('CallsStuck'));
  // It fails for a buffer that a pool never got back.
  await t.finish();
  return { received: results.received, problems: [...results.problems, ...warnings.map(({ text }) => text)] };
}
