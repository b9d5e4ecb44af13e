import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadDictionary } from '../../framework/dictionary/load.js';
import { PacketDecoder } from '../../framework/dictionary/packet-decoder.js';
import type { Framing } from '../ground/conventions.js';
import { connectGround } from '../ground/index.js';
import { dictionaryText, eventPacket, recordEvents } from './event-stream.js';
import { figureOf, interleave, requireThat, type Row } from './measure.js';

const EVENTS = 200_000;
const ROUNDS = 5;
/** Short, since this measures decoding. `tprime ground` keeps no history at all. */
const HISTORY = 1000;

/** Plays a stream to a ground over loopback. Gives the events decoded each second, each with its arguments and text. */
async function eventsPerSecond(
  dictionary: string,
  framing: Framing,
  stream: Uint8Array,
  events: number,
): Promise<number> {
  await using ground = await connectGround(dictionary, { listen: 0, framing, history: HISTORY });
  let finishedAt: number | undefined;
  let seen = 0;
  ground.on('event', ({ name }) => {
    if (!name.startsWith('ground.') && ++seen === events) finishedAt = performance.now();
  });
  const vehicle = connect(ground.port!, '127.0.0.1').resume();
  try {
    await ground.waitFor(() => ground.isLinkUp);
    const began = performance.now();
    vehicle.write(stream);
    await ground.waitFor(() => finishedAt !== undefined, { within: '60s' });
    requireThat(ground.counts.events === events, 'some packets were not decoded');
    return events / ((finishedAt! - began) / 1000);
  } finally {
    vehicle.destroy();
  }
}

/** The same for the decoder alone, on packets that are out of their frames. */
function packetsPerSecond(dictionary: string, packets: readonly Uint8Array[]): number {
  let withText = 0;
  const decoder = new PacketDecoder(loadDictionary(dictionary), {
    node: 'main',
    event: ({ text }) => (withText += Number(text !== '')),
    telemetry: () => undefined,
    problem: ({ message }) => requireThat(false, message),
  });
  const began = performance.now();
  for (const packet of packets) decoder.decode(packet);
  const seconds = (performance.now() - began) / 1000;
  requireThat(withText === packets.length, 'some packets were not decoded');
  return packets.length / seconds;
}

/** From a recorded stream to records with their text. */
export async function measureGround(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'tprime-bench-'));
  try {
    const dictionary = join(folder, 'dictionary.json');
    writeFileSync(dictionary, await dictionaryText());
    const ccsds = await recordEvents('ccsds', EVENTS);
    const fprime = await recordEvents('fprime', EVENTS);
    const packets = Array.from({ length: EVENTS }, (_, n) => eventPacket(n));
    const rounds = await interleave(ROUNDS, {
      'CCSDS frames on a socket': () => eventsPerSecond(dictionary, 'ccsds', ccsds, EVENTS),
      'F´ frames on a socket': () => eventsPerSecond(dictionary, 'fprime', fprime, EVENTS),
      'packets in memory': () => packetsPerSecond(dictionary, packets),
    });
    return Object.entries(rounds).map(([source, rates]) => ({
      name: `Events decoded from ${source}`,
      unit: 'a second',
      measured: figureOf(rates),
      target: { atLeast: 200_000 },
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
