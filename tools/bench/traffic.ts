// The two ends of the cross-process measurements, over tprime.

import { BufferGet, BufferSend, F64, U32, defineComponent, definePort, input, output } from 'tprime';
import type { Component } from 'tprime';

/** 16 bytes. */
const Sample = definePort('Bench.Sample', { sequence: U32, flags: U32, value: F64 });
export const BULK_BYTES = 32 * 1024;

/** By a clock that all processes share. */
export const sharedMicroseconds = (): number => Number(process.hrtime.bigint() / 1000n);

/** What each way of connecting two processes can do. */
export interface Sender {
  calls(count: number): Promise<void>;
  bulk(bytes: number): Promise<void>;
  /** One round trip after another. Gives the microseconds of each. */
  trips(count: number): Promise<Float64Array>;
}

/** Counts what arrives, in calls or in bytes. */
export class Tally {
  count = 0;
  outOfOrder = 0;
  #goal = Infinity;
  #reached: ((time: number) => void) | undefined;

  /** Gives the time at which that much has arrived. */
  expect(goal: number): Promise<number> {
    [this.count, this.#goal] = [0, goal];
    return new Promise((resolve) => (this.#reached = resolve));
  }

  add(amount: number): void {
    if ((this.count += amount) === this.#goal) this.#reached!(sharedMicroseconds());
  }
}

export function timeTrips(count: number, send: () => void): { answered(): void; done: Promise<Float64Array> } {
  const times = new Float64Array(count);
  let finish!: (times: Float64Array) => void;
  let trip = 0;
  let began = performance.now();
  send();
  return {
    done: new Promise((resolve) => (finish = resolve)),
    answered() {
      times[trip++] = (performance.now() - began) * 1000;
      if (trip === count) return finish(times);
      began = performance.now();
      send();
    },
  };
}

export function source(onMade: (sender: Sender) => void): Component {
  return defineComponent({
    name: 'Bench.Source',
    kind: 'passive',
    inputs: { pong: input.sync(Sample) },
    outputs: { sample: output(Sample), ping: output(Sample), bulk: output(BufferSend), get: output(BufferGet) },
  }).implement(({ out }) => {
    let trips: ReturnType<typeof timeTrips> | undefined;
    function fill(sequence: number, count: number): number {
      while (sequence < count && out.sample.writable) out.sample({ sequence: sequence++, flags: 0, value: 0.5 });
      return sequence;
    }
    onMade({
      async calls(count) {
        for (let sent = fill(0, count); sent < count; sent = fill(sent, count)) await out.sample.ready();
      },
      async bulk(bytes) {
        for (let sent = 0; sent < bytes; sent += BULK_BYTES) {
          if (!out.bulk.writable) await out.bulk.ready();
          out.bulk({ buffer: out.get({ size: BULK_BYTES }) });
        }
      },
      trips: (count) => (trips = timeTrips(count, () => out.ping({ sequence: 0, flags: 0, value: 0.5 }))).done,
    });
    return { inputs: { pong: () => trips?.answered() } };
  });
}

export function sink(tally: Tally): Component {
  return defineComponent({
    name: 'Bench.Sink',
    kind: 'passive',
    inputs: { sample: input.sync(Sample), ping: input.sync(Sample), bulk: input.sync(BufferSend) },
    outputs: { pong: output(Sample) },
  }).implement(({ out }) => ({
    inputs: {
      sample({ sequence }) {
        if (sequence !== tally.count) tally.outOfOrder++;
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
