// The two ends of the cross-process measurements, over tprime.

import { BufferGet, BufferSend, F64, U32, defineComponent, definePort, input, output, type Component } from 'tprime';
import { eachTurn, timeTrips, type Sender, type Tally } from './protocol.js';

/** 16 bytes. */
const Sample = definePort('Bench.Sample', { sequence: U32, flags: U32, value: F64 });
const after = (sequence: number): number => (sequence + 1) & 0x3fff_ffff;
export const BULK_BYTES = 32 * 1024;

export function source(onMade: (sender: Sender) => void): Component {
  return defineComponent({
    name: 'Bench.Source',
    kind: 'passive',
    inputs: { pong: input.sync(Sample) },
    outputs: { sample: output(Sample), ping: output(Sample), bulk: output(BufferSend), get: output(BufferGet) },
  }).implement(({ out }) => {
    let trips: ReturnType<typeof timeTrips> | undefined;
    let sequence = 0;
    function fill(sent: number, count: number): number {
      for (; sent < count && out.sample.writable; sent++) {
        sequence = after(sequence);
        out.sample({ sequence, flags: 0, value: 0.5 });
      }
      return sent;
    }
    onMade({
      async calls(count) {
        for (let sent = fill(0, count); sent < count; sent = fill(sent, count)) await out.sample.ready();
      },
      turns: (count) => eachTurn(count, () => fill(0, 1) === 1),
      async bulk(bytes) {
        for (let sent = 0; sent < bytes; sent += BULK_BYTES) {
          if (!out.bulk.writable) await out.bulk.ready();
          out.bulk({ buffer: out.get({ size: BULK_BYTES }) });
        }
      },
      trips(count) {
        trips = timeTrips(count, () => out.ping({ sequence: 0, flags: 0, value: 0.5 }));
        return trips.done;
      },
    });
    return { inputs: { pong: () => trips?.answered() } };
  });
}

export function sink(tally: Tally): Component {
  let latest = 0;
  return defineComponent({
    name: 'Bench.Sink',
    kind: 'passive',
    inputs: { sample: input.sync(Sample), ping: input.sync(Sample), bulk: input.sync(BufferSend) },
    outputs: { pong: output(Sample) },
  }).implement(({ out }) => ({
    inputs: {
      sample({ sequence }) {
        if (sequence !== after(latest)) tally.outOfOrder++;
        latest = sequence;
        tally.add(1);
      },
      ping: (sample) => out.pong(sample),
      bulk({ buffer }) {
        tally.add(buffer.size);
        buffer.release();
      },
    },
  }));
}
