import { crc32 } from 'node:zlib';
import {
  F32,
  F64,
  FwBuffer,
  I16,
  I32,
  I64,
  I8,
  TimeGet,
  U16,
  U32,
  U64,
  U8,
  bool,
  channel,
  command,
  defineComponent,
  event,
  input,
  parameter,
  string,
} from 'tprime';
import { ByteStreamDriverModel } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { probe, topologyOf } from './deploy.js';
import { frame, fromHex, hex } from './network.js';
import { crc16 } from './tm-frames.js';
import { DEMO } from './vectors.js';

export const word = (value, bytes = 4) => value.toString(16).padStart(2 * bytes, '0');

function tcFrame(packet) {
  const body = `2044${word(0x400 + packet.length + 12, 2)}001000c000${word(packet.length - 1, 2)}${hex(packet)}`;
  return fromHex(body + word(crc16(fromHex(body)), 2));
}

function packetsInTm(tm) {
  const packets = [];
  for (let at = 6; at < 1022 && tm.readUInt16BE(at) !== 0x7ff; at += 7 + tm.readUInt16BE(at + 4)) {
    packets.push(hex(tm.subarray(at + 6, at + 7 + tm.readUInt16BE(at + 4))));
  }
  return packets;
}

/** Each ground system's framing, written without the code under test. */
export const GROUND = {
  3.5: {
    include: 'tprime:gds-3.5',
    descriptor: (n) => word(n),
    wrap: frame,
    unwrap: (sent) => [hex(sent.subarray(8, -4))],
  },
  4.1: { include: 'tprime:gds', descriptor: (n) => word(n, 2), wrap: tcFrame, unwrap: packetsInTm },
};

/** A binary sequence. A record is `[kind, seconds, microseconds, packet in hex]`. */
export function sequenceFile(records, timeBase = 'ffffff') {
  const body = records
    .map(
      ([kind, s, us, packet]) => word(kind, 1) + (packet ? word(s) + word(us) + word(packet.length / 2) + packet : ''),
    )
    .join('');
  const text = word(body.length / 2 + 4) + word(records.length) + timeBase + body;
  return fromHex(text + word(crc32(fromHex(text))));
}

const { Mode, Level, Trim, Vec3, Names, Modes, Grid, Path, Point, Status } = DEMO;
const CHANNELS = {
  Count: U32,
  Temperature: F32,
  Mode,
  Label: string(16),
  Uptime: U64,
  Velocity: Vec3,
  Status,
  Armed: bool,
  Level,
  Trim,
  Names,
  Modes,
  Grid,
  Path,
  Precise: F64,
};

/** The component that the vectors were recorded for. It notes the commands that it gets. */
function demoProbe() {
  const received = [];
  const commands = {
    NO_OP: command(),
    SET_COUNT: command({ count: U32 }),
    SAY: command({ text: string(40) }),
    INTEGERS: command({ a: U8, b: I8, c: U16, d: I16, e: U32, f: I32, g: U64, h: I64 }),
    MIXED: command({ a: F32, b: F64, on: bool, mode: Mode, level: Level }),
    MOVE: command({ velocity: Vec3 }),
    SET_STATUS: command({ status: Status }),
  };
  const made = probe(
    {
      commands,
      parameters: { Gain: parameter(F32, { default: 1.5, setOpcode: 16 }), Home: parameter(Point) },
      telemetry: Object.fromEntries(Object.entries(CHANNELS).map(([name, type]) => [name, channel(type)])),
      events: {
        Started: event('ACTIVITY_HI', 'Probe started'),
        CountSet: event('COMMAND', 'Count set to {}', { count: U32 }),
        Said: event('ACTIVITY_LO', 'Said "{}" ({} bytes)', { text: string(40), size: U8 }),
        Hot: event('WARNING_LO', 'Temperature {.1f} in mode {}', { celsius: F32, mode: Mode }),
        Fault: event('WARNING_HI', 'Fault 0x{x}, offset {d}, latched {}', { code: U64, offset: I64, latched: bool }),
        Report: event('DIAGNOSTIC', 'Status {}', { status: Status }),
        Dead: event('FATAL', 'Stopped at {}', { velocity: Vec3 }),
      },
    },
    ({ params }) => ({
      commands: Object.fromEntries(
        Object.keys(commands).map((name) => [
          name,
          (args) => {
            received.push(Object.values(args));
            return made.answer ?? 'OK';
          },
        ]),
      ),
      parameterUpdated: (name) => received.push([params[name]]),
    }),
  );
  return Object.assign(made, { received });
}

const FixedTime = defineComponent({ name: 'Test.Time', kind: 'passive', inputs: { timeGetPort: input.sync(TimeGet) } });

/** All the ground services around a demo probe, with the test in place of the driver. */
export async function vehicle(version, { node, fixedTime, ...options } = {}) {
  const { include, descriptor, wrap, unwrap } = GROUND[version];
  const demo = demoProbe();
  const frames = [];
  const link = { up: true };
  const send = ({ buffer }) => {
    if (!link.up) return 'SEND_ERROR';
    frames.push(Buffer.from(buffer.data));
    return 'SEND_OK';
  };
  const driver = probe(
    { ...ByteStreamDriverModel, runLevel: -20 },
    { inputs: { send }, hasRoom: { send: () => link.up } },
  );
  const links = node && [{ between: ['flight', node], tcp: { port: 50100 } }];
  const topology = topologyOf({ 'Demo.probe': { type: demo.type, baseId: 256, node } }, [], {
    include: [include],
    links,
  });
  const clock = fixedTime && { systemTime: FixedTime.implement(() => ({ inputs: { timeGetPort: () => fixedTime } })) };
  const t = await testTopology(topology, { ...options, fakes: { comDriver: driver.type, ...clock } });

  async function raw(bytes) {
    await t.waitFor(() => driver.out.recv.writable);
    driver.out.recv({ buffer: new FwBuffer(Uint8Array.from(bytes)), status: 'RECV_OK' });
    await t.advance(20);
  }
  return {
    t,
    demo,
    driver,
    frames,
    raw,
    wrap,
    descriptor,
    up: (packet) => raw(wrap(fromHex(packet))),
    down: (kind) => frames.flatMap(unwrap).filter((packet) => packet.startsWith(descriptor(kind))),
    setLink: (up) => {
      link.up = up;
      driver.signalRoom();
    },
  };
}
