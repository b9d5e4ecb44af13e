// The reference vehicle spread at random over some nodes, with an operator that keeps commanding it and making requests.

import { join } from 'node:path';
import {
  BufferGet,
  CmdResponse,
  Com,
  F32,
  FwBuffer,
  U32,
  channel,
  command,
  defineComponent,
  defineRequest,
  deserialize,
  event,
  input,
  output,
} from 'tprime';
import { BufferManager, ComQueue, PrmDb } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { SignalGen } from '../../deployments/ref/signal-gen.js';
import { ROOT } from './files.js';
import { dice, randomLinks } from './sweeps.js';

const Weigh = defineRequest('Sweep.Weigh', { token: U32, buffer: FwBuffer }, { returns: U32, timeoutMs: 4000 });
const IDS = { SG1: 0x1001_1000, SG2: 0x1001_2000, unit: 0x7000 };
const STATUSES = ['OK', 'VALIDATION_ERROR', 'FORMAT_ERROR'];
const { commands: SIGNAL_COMMANDS, telemetry: SIGNAL_CHANNELS } = SignalGen.definition.dictionary;

/** Shows in the log where each life of its node begins. */
const Marker = defineComponent({
  name: 'Sweep.Marker',
  kind: 'passive',
  events: { Started: event('DIAGNOSTIC', 'Started') },
}).implement(({ log }) => ({ start: () => log.Started() }));

function packetOf(opcode, value) {
  const data = Buffer.alloc(value === undefined ? 6 : 10);
  data.writeUInt32BE(opcode, 2);
  if (value !== undefined) data.writeUInt32BE(value, 6);
  return data;
}

function unitType(vehicle) {
  return defineComponent({
    name: 'Sweep.Unit',
    kind: 'active',
    inputs: { weigh: input.async(Weigh, { depth: 4 }) },
    commands: { WORK: command({ token: U32 }, { kind: 'sync' }) },
    telemetry: { Latest: channel(U32, { update: 'on change' }) },
  }).implement(({ clock, tlm, random }) => ({
    start: () => tlm.Latest(0),
    inputs: {
      async weigh({ token, buffer }) {
        vehicle.requests[token].runs++;
        buffer.release();
        await clock.sleep(300 * random());
        return 3 * token;
      },
    },
    commands: {
      async WORK({ token }) {
        vehicle.commands[token].runs++;
        tlm.Latest(token);
        await clock.sleep(2500 * random() ** 3);
        return STATUSES[token % 3];
      },
    },
  }));
}

function operatorType(vehicle) {
  return defineComponent({
    name: 'Sweep.Operator',
    kind: 'passive',
    inputs: { status: input.sync(CmdResponse) },
    outputs: { cmd: output(Com), weigh: output(Weigh), allocate: output(BufferGet) },
  }).implement(({ out, clock, random }) => {
    vehicle.operatorLife++;
    const life = vehicle.operatorLife;
    // Each life counts from 0, as real senders do.
    const sent = [];

    function send(data, expectation) {
      const entry = { life, answers: [], runs: 0, failures: ['EXECUTION_ERROR', 'BUSY'], ...expectation };
      vehicle.commands.push(entry);
      sent.push(entry);
      out.cmd({ data, context: sent.length - 1 });
    }

    function act() {
      const token = vehicle.commands.length;
      send(packetOf(IDS.unit, token), { ownAnswer: STATUSES[token % 3] });
      // Any whole number from 2^30 is a sound F32.
      const others = { AMPLITUDE_PRM_SET: 2 ** 30 + token, AMPLITUDE_PRM_SAVE: undefined, Toggle: undefined };
      const [name, value] = Object.entries(others)[Math.floor(3 * random())];
      send(packetOf(IDS.SG1 + SIGNAL_COMMANDS[name].opcode, value), { ownAnswer: 'OK', runs: 1 });

      const question = vehicle.requests.length;
      const entry = { life, answers: [], runs: 0, ownAnswer: 3 * question, failures: ['timeout', 'restarted', 'busy'] };
      vehicle.requests.push(entry);
      out.weigh({ token: question, buffer: out.allocate({ size: 100 }) }).then(
        (reply) => entry.answers.push(reply),
        (error) => entry.answers.push(error.reason),
      );
    }

    return {
      start: () => void clock.every(400, () => vehicle.busy && act()),
      inputs: { status: ({ sequence, status }) => (sent[sequence]?.answers ?? vehicle.strayAnswers).push(status) },
      peerChanged: ({ node, state }) => vehicle.peers.set(node, state),
    };
  });
}

/** Keeps the latest value of some channels, from the packets that reach the ground. */
function groundType(vehicle) {
  const known = new Map([[IDS.unit, ['unit.Latest', U32]]]);
  for (const instance of ['SG1', 'SG2'])
    for (const [name, { id, type }] of Object.entries(SIGNAL_CHANNELS))
      known.set(IDS[instance] + id, [`${instance}.${name}`, type]);
  return defineComponent({ name: 'Sweep.Ground', kind: 'passive', inputs: { comIn: input.sync(Com) } }).implement(
    () => ({
      inputs: {
        comIn({ data }) {
          const [name, type] = (data[1] === 1 && known.get(Buffer.from(data).readUInt32BE(2))) || [];
          if (name) vehicle.ground.set(name, deserialize(type, data.subarray(17)));
        },
      },
    }),
  );
}

export async function splitVehicle(seed, nodes) {
  const rolls = dice(seed, 'vehicle');
  const vehicle = {
    busy: true,
    operatorLife: 0,
    commands: [],
    requests: [],
    strayAnswers: [],
    ground: new Map(),
    peers: new Map(),
  };
  const somewhere = (type, rest) => ({ type, node: rolls.pick(nodes), ...rest });
  const operator = somewhere(operatorType(vehicle));
  const coreNode = rolls.pick(nodes);
  const comQueue = somewhere(ComQueue);
  vehicle.links = randomLinks(rolls, nodes);
  const topology = {
    name: 'Sweep',
    include: [
      { file: 'tprime:core', node: coreNode, config: { tlmSend: { packetBytes: 32 } } },
      { file: join(ROOT, 'topologies/ref/vehicle.yaml'), node: rolls.pick(nodes) },
    ],
    instances: {
      operator,
      pool: { type: BufferManager, node: operator.node, config: { bins: [{ size: 100, count: 64 }] } },
      unit: somewhere(unitType(vehicle), { baseId: IDS.unit }),
      prmDb: somewhere(PrmDb, { config: { file: '/prm.dat', crc: false } }),
      comQueue,
      marker: { type: Marker, node: coreNode },
      ground: { type: groundType(vehicle), node: comQueue.node },
    },
    connections: [
      'operator.cmd -> cmdDisp.seqCmdBuff',
      'cmdDisp.seqCmdStatus -> operator.status',
      'operator.weigh -> unit.weigh',
      'operator.allocate -> pool.bufferGetCallee',
      'events.PktSend -> comQueue.comPacketQueueIn[0]',
      'tlmSend.PktSend -> comQueue.comPacketQueueIn[1]',
      'comQueue.dataOut -> ground.comIn',
    ],
    patterns: { param: 'prmDb' },
    links: vehicle.links,
  };
  const stored = Buffer.from('a5000000081001200040e00000', 'hex');
  const links = { latencyMs: rolls.pick([0.1, 5, 50]), jitterMs: rolls.pick([0, 10]) };
  const t = await testTopology(topology, { seed, links, files: { '/prm.dat': stored } });

  return Object.assign(vehicle, {
    t,
    allInReach: () => vehicle.peers.size === nodes.length - 1 && ![...vehicle.peers.values()].includes('down'),
    storedAmplitude() {
      const file = Buffer.from(t.files.read('/prm.dat'));
      const at = file.indexOf(Buffer.from('a50000000810011000', 'hex'));
      return deserialize(F32, file.subarray(at + 9, at + 13));
    },
    /** The instances that Health has warned of in its present life, and not seen recover. */
    lateInAnswering() {
      const late = new Set();
      for (const { name, args } of t.log) {
        if (name === 'health.HLTH_PING_WARN') late.add(args.entry);
        if (name === 'health.HLTH_PING_RECOVERED') late.delete(args.entry);
        if (name === 'marker.Started') late.clear();
      }
      return [...late];
    },
  });
}
