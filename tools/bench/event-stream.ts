// A recording of what a busy vehicle sends down, and its dictionary.

import {
  Com,
  F32,
  F64,
  I32,
  U32,
  U64,
  bool,
  createDeployment,
  defineComponent,
  defineEnum,
  defineStruct,
  event,
  input,
  output,
  serialize,
  string,
  type Context,
  type Type,
} from 'tprime';
import { ByteStreamSend, Framer, SpacePacketFramer, TmFramer } from 'tprime/components';
import { DESCRIPTOR, packetOf, taggedEntry } from '../../components/common/packets.js';
import { WIRE_PROFILES } from '../../config/wire-profiles.js';
import { loadTopology } from '../../framework/topology/load.js';
import { writeDictionary } from '../describe/dictionary/dictionary.js';
import type { Framing } from '../ground/conventions.js';
import { createHost } from '../launch/loader/host.js';

const BASE_ID = 0x1000_0000;
const Mode = defineEnum('Bench.Mode', ['IDLE', 'SCIENCE', 'SAFE']);
const Fix = defineStruct('Bench.Fix', { latitude: F64, longitude: F64, valid: bool });

/** The kinds of argument that F´'s own events have. */
const EVENTS = {
  Started: event('ACTIVITY_HI', 'The instrument has started'),
  Dispatched: event('COMMAND', 'Opcode 0x{x} dispatched to port {}', { opcode: U32, port: I32 }),
  Stored: event('ACTIVITY_LO', 'Stored {} with {} bytes', { file: string(100), size: U64 }),
  Hot: event('WARNING_LO', 'It is at {.2f} C in the mode {}', { celsius: F32, mode: Mode }),
  Moved: event('ACTIVITY_LO', 'Moved to {}', { fix: Fix }),
};

const ARGUMENTS: Readonly<Record<keyof typeof EVENTS, (n: number) => object>> = {
  Started: () => ({}),
  Dispatched: (n) => ({ opcode: BASE_ID + n, port: n % 20 }),
  Stored: (n) => ({ file: `images/scan-${n}.raw`, size: BigInt(n) * 4096n }),
  Hot: (n) => ({ celsius: 40 + (n % 1000) / 37, mode: 'SCIENCE' }),
  Moved: (n) => ({ fix: { latitude: n / 7001, longitude: -n / 3001, valid: true } }),
};

const Vehicle = defineComponent({ name: 'Bench.Vehicle', kind: 'passive', events: EVENTS });

const Tape = defineComponent({
  name: 'Bench.Tape',
  kind: 'passive',
  inputs: { frames: input.sync(ByteStreamSend) },
  outputs: { packets: output(Com) },
});

export async function dictionaryText(): Promise<string> {
  const instances = { vehicle: { type: Vehicle.implement(() => ({})), baseId: BASE_ID } };
  return writeDictionary(await loadTopology({ name: 'Bench', instances }, createHost(), {}), 'Bench').text;
}

/** The `n`th packet of the recording. */
export function eventPacket(n: number): Uint8Array {
  const names = Object.keys(EVENTS) as (keyof typeof EVENTS)[];
  const id = n % names.length;
  const name = names[id]!;
  const args = serialize(EVENTS[name].args as Type, ARGUMENTS[name](n));
  const time = { base: 2, context: 0, seconds: 1_700_000_000 + Math.floor(n / 1000), microseconds: (n % 1000) * 1000 };
  return packetOf(WIRE_PROFILES['fprime-4.1'], DESCRIPTOR.event, taggedEntry(BASE_ID + id, time, args));
}

const FRAMERS = {
  ccsds: {
    instances: { packets: { type: SpacePacketFramer }, framer: { type: TmFramer } },
    connections: ['tape.packets -> packets.comIn', 'packets.comOut -> framer.comIn'],
  },
  fprime: { instances: { framer: { type: Framer } }, connections: ['tape.packets -> framer.comIn'] },
};

/** The frames that the real framers make of `count` events. */
export async function recordEvents(framing: Framing, count: number): Promise<Uint8Array> {
  const frames: Uint8Array[] = [];
  let send!: Context<typeof Tape.spec>['out']['packets'];
  const tape = Tape.implement(({ out }) => {
    send = out.packets;
    return {
      inputs: {
        frames({ buffer }) {
          frames.push(new Uint8Array(buffer.data));
          buffer.release();
          return 'SEND_OK';
        },
      },
    };
  });
  const { instances, connections } = FRAMERS[framing];
  const deployment = await createDeployment({
    name: 'Recording',
    instances: { tape: { type: tape }, ...instances },
    connections: [...connections, 'framer.framedOut -> tape.frames'],
  });
  await deployment.start();
  for (let n = 0; n < count; n++) {
    if (!send.writable) await send.ready();
    send({ data: eventPacket(n), context: 0 });
  }
  await deployment.stop();
  return Buffer.concat(frames);
}
