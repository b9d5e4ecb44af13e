// What the two processes of a cross-process measurement have in common, whatever joins them.

import { percentile, requireThat } from './measure.js';

export type OwnWay = 'hub' | 'tcp' | 'local' | 'tcp-polling' | 'local-polling';
export type Way = OwnWay | 'net';
export type Flow = 'calls' | 'turns' | 'bulk';

export interface Order {
  readonly kind: keyof Sender | 'expect';
  readonly amount: number;
}

/** By a clock that all processes share. */
const sharedMicroseconds = (): number => Number(process.hrtime.bigint() / 1000n);

/** What each way of connecting two processes can do. */
export interface Sender {
  /** In a tight loop. */
  calls(count: number): Promise<void>;
  /** One call in each turn of the event loop. */
  turns(count: number): Promise<void>;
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
    this.count = 0;
    this.#goal = goal;
    return new Promise((resolve) => (this.#reached = resolve));
  }

  add(amount: number): void {
    this.count += amount;
    if (this.count === this.#goal) this.#reached!(sharedMicroseconds());
  }
}

/** Calls `send` once in each turn of the event loop, until it has given true `count` times. */
export function eachTurn(count: number, send: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    let sent = 0;
    function turn(): void {
      if (send()) sent++;
      if (sent < count) setImmediate(turn);
      else resolve();
    }
    turn();
  });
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

/** Does as the parent says, until that disconnects. */
export function serve(sender: Sender | undefined, tally: Tally): void {
  async function obey(order: Order): Promise<unknown> {
    if (order.kind === 'expect') {
      const arrived = tally.expect(order.amount);
      process.send!('expecting');
      const time = await arrived;
      requireThat(tally.outOfOrder === 0, 'calls arrived out of order');
      return time;
    }
    const began = sharedMicroseconds();
    const times = await sender![order.kind](order.amount);
    return times ? { p50: percentile(times, 0.5), p99: percentile(times, 0.99) } : began;
  }
  process.on('message', (order: Order) => void obey(order).then((result) => process.send!(result)));
  process.on('disconnect', () => process.exit());
  process.send!('ready');
}
