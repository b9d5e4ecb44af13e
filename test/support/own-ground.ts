// Vehicles for tprime's own ground to talk to.

import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { vi } from 'vitest';
import { loadTopology } from '../../framework/topology/load.js';
import { writeDictionary } from '../../tools/describe/dictionary/dictionary.js';
import { createHost } from '../../tools/launch/loader/host.js';
import { start } from './deploy.js';
import { folderWith } from './files.js';

/** Settings that take out the waits which keep a vehicle to the pace of F´'s ground system. */
export const QUICK = [
  'fileDownlink.bytesPerSecond=0',
  'fileDownlink.settleMs=0',
  'coreTimer.hz=20',
  // At that rate, half a second of a slow disk would be a FATAL event.
  'health.fatalCycles=0',
];

const texts = new Map();

/** The path of a topology's dictionary. */
export async function dictionaryOf(topology) {
  if (!texts.has(topology)) texts.set(topology, writeDictionary(await loadTopology(topology, createHost()), '').text);
  return join(folderWith({ 'dictionary.json': texts.get(topology) }), 'dictionary.json');
}

/** Runs a topology in this process, in real time. `files` is the folder that the ground can reach. */
export async function realVehicle(topology, set, data = folderWith({})) {
  vi.stubEnv('TPRIME_DATA', data);
  try {
    return { ...(await start(topology, { set: [...QUICK, ...set] })), data, files: join(data, 'files') };
  } finally {
    vi.unstubAllEnvs();
  }
}

const integer = (size) => ({ name: `U${size}`, kind: 'integer', size, signed: false });
const text = (size) => ({ name: 'string', kind: 'string', size });
const RESPONSES = ['OK', 'INVALID_OPCODE', 'VALIDATION_ERROR', 'FORMAT_ERROR', 'EXECUTION_ERROR', 'BUSY'];
const U32 = integer(32);
const name = text(40);

const EVENTS = {
  'Core.disp.OpCodeDispatched': ['COMMAND', { Opcode: U32 }],
  'Core.disp.OpCodeCompleted': ['COMMAND', { Opcode: U32 }],
  'Core.disp.OpCodeError': ['COMMAND', { Opcode: U32, error: { name: 'Fw.CmdResponse', kind: 'qualifiedIdentifier' } }],
  'Core.disp.InvalidCommand': ['WARNING_HI', { Opcode: U32 }],
  'Core.disp.TooManyCommands': ['WARNING_HI', { Opcode: U32 }],
  'seq.CS_SequenceLoaded': ['ACTIVITY_LO', { fileName: name }],
  'seq.CS_CommandComplete': ['ACTIVITY_LO', { fileName: name, recordNumber: U32, opCode: U32 }],
  'seq.CS_SequenceComplete': ['ACTIVITY_HI', { fileName: name }],
  'up.FileReceived': ['ACTIVITY_HI', { fileName: name }],
  'up.BadChecksum': ['WARNING_HI', { fileName: name }],
  'up.FileOpenError': ['WARNING_HI', { fileName: name }],
  'up.PacketOutOfOrder': ['WARNING_HI', { packetIndex: U32 }],
  'up.PacketDuplicate': ['WARNING_HI', { packetIndex: U32 }],
  'up.InvalidReceiveMode': ['WARNING_HI', { packetType: U32 }],
  'down.FileOpenError': ['WARNING_HI', { fileName: name }],
  'app.Counted': ['ACTIVITY_LO', { count: U32 }],
  'app.Rare': ['ACTIVITY_HI', {}],
  'app.Dead': ['FATAL', {}],
};
const COMMANDS = {
  'app.GO': {},
  'app.SET': { level: U32 },
  'other.SET': { text: text(5000) },
  'down.SendFile': { sourceFileName: name, destFileName: name },
};
const parameters = (args) => Object.entries(args).map(([key, type]) => ({ name: key, type, ref: false }));

/** The dictionary of a small vehicle whose services behave as those of C++ do. Ids count from 1. */
export const SMALL = {
  metadata: { deploymentName: 'Small', frameworkVersion: 'v4.1.0', dictionarySpecVersion: '1.0.0' },
  typeDefinitions: [
    {
      kind: 'enum',
      qualifiedName: 'Fw.CmdResponse',
      representationType: integer(8),
      enumeratedConstants: RESPONSES.map((constant, value) => ({ name: constant, value })),
    },
  ],
  commands: Object.entries(COMMANDS).map(([key, args], index) => ({
    name: key,
    opcode: index + 1,
    formalParams: parameters(args),
  })),
  events: Object.entries(EVENTS).map(([key, [severity, args]], index) => ({
    name: key,
    id: index + 1,
    severity,
    format: [key.split('.').at(-1), ...Object.keys(args).map(() => '{}')].join(' '),
    formalParams: parameters(args),
  })),
  telemetryChannels: [
    { name: 'app.Level', id: 1, type: U32 },
    { name: 'up.PacketsReceived', id: 2, type: U32 },
  ],
};

export const smallDictionary = () => join(folderWith({ 'small.json': JSON.stringify(SMALL) }), 'small.json');

export function number(value, bytes = 4) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

export const counted = (value, bytes) => Buffer.concat([number(Buffer.byteLength(value), bytes), Buffer.from(value)]);

/** The packet of an event or a channel's value. */
export const tagged = (descriptor, id, ...parts) =>
  Buffer.concat([number(descriptor, 2), number(id), Buffer.alloc(11), ...parts]);

/** The packet of one of the small vehicle's events. Each argument is a U32 or a string. */
export function smallEvent(shortName, ...args) {
  const { id } = SMALL.events.find((event) => event.name.endsWith(shortName));
  return tagged(2, id, ...args.map((value) => (typeof value === 'string' ? counted(value, 2) : number(value))));
}

export function inFrames(...packets) {
  const bodies = packets.map((packet) => Buffer.concat([number(0xdeadbeef), number(packet.length), packet]));
  return Buffer.concat(bodies.flatMap((body) => [body, number(crc32(body))]));
}
