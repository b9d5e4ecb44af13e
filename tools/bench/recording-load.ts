// The components that the recording's benchmark runs.

import { EventEmitter } from 'node:events';
import { F32, F64, U32, defineComponent, definePort, event, input, output } from 'tprime';
import { z } from 'zod';

const Reading = definePort('Bench.Reading', { id: U32, volts: F32 });
/** Between these the event loop turns, as it does between an active component's handlers. */
const CALLS_IN_A_TURN = 2000;

const received = { id: 0, volts: 0.5 };

function take(id: number, volts: number): void {
  received.id = id;
  received.volts = volts;
}

/** Makes so many calls as fast as it can, through its port or for comparison through an EventEmitter. */
export const Source = defineComponent({
  name: 'Bench.Source',
  kind: 'passive',
  config: z.object({ calls: z.int(), emits: z.boolean() }),
  outputs: { reading: output(Reading) },
  events: { Done: event('ACTIVITY_HI', 'It took {} ms', { ms: F64 }) },
}).implement(({ clock, config, log, out }) => {
  const emitter = new EventEmitter().on('reading', take);

  function callFrom(first: number, began: number): void {
    const end = Math.min(config.calls, first + CALLS_IN_A_TURN);
    if (config.emits) for (let id = first; id < end; id++) emitter.emit('reading', id, 1.5);
    else for (let id = first; id < end; id++) out.reading({ id, volts: 1.5 });
    if (end < config.calls) clock.defer(() => callFrom(end, began));
    else log.Done({ ms: clock.now() - began });
  }

  // By then the other processes have started.
  return { start: () => void clock.after(500, () => callFrom(0, clock.now())) };
});

export const Sink = defineComponent({
  name: 'Bench.Sink',
  kind: 'passive',
  inputs: { reading: input.sync(Reading) },
}).implement(() => ({ inputs: { reading: ({ id, volts }) => take(id, volts) } }));

/** Fills the queue of its receiver, and goes on whenever there is room. */
export const PacedSource = defineComponent({
  name: 'Bench.PacedSource',
  kind: 'passive',
  config: z.object({ calls: z.int() }),
  outputs: { reading: output(Reading) },
  events: { Done: event('ACTIVITY_HI', 'It took {} ms', { ms: F64 }) },
}).implement(({ clock, config, log, out }) => {
  async function callAll(): Promise<void> {
    const began = clock.now();
    for (let id = 0; id < config.calls; id++) {
      if (!out.reading.writable) await out.reading.ready();
      out.reading({ id, volts: 1.5 });
    }
    log.Done({ ms: clock.now() - began });
  }

  return { start: () => void clock.after(500, callAll) };
});

export const QueuedSink = defineComponent({
  name: 'Bench.QueuedSink',
  kind: 'active',
  inputs: { reading: input.async(Reading) },
}).implement(() => ({ inputs: { reading: ({ id, volts }) => take(id, volts) } }));
