// Ten component types that are kept busy before each measurement, so that the runtime's call sites have seen many
// shapes and handlers, as they do in a real deployment. Each handler is written out, since V8 tells them apart by source.

import { EventEmitter } from 'node:events';
import mittModule from 'mitt';
import {
  F32,
  F64,
  I16,
  I32,
  U16,
  U32,
  U8,
  bool,
  defineComponent,
  definePort,
  input,
  output,
  string,
  type Component,
  type Type,
} from 'tprime';

export const mitt = mittModule as unknown as typeof mittModule.default;

const seen = { total: 0 };

interface Member {
  readonly field: string;
  readonly type: Component;
  readonly args: object;
  readonly handler: (args: unknown) => void;
  stir: () => void;
}

function member<T>(field: string, type: Type<T>, value: T, handler: (args: Record<string, T>) => unknown): Member {
  const port = definePort(`Crowd.${field}`, { [field]: type });
  const made: Member = {
    field,
    handler: handler as Member['handler'],
    args: { [field]: value },
    stir: () => undefined,
    type: defineComponent({
      name: `Crowd.${field}`,
      kind: 'active',
      inputs: { now: input.sync(port), later: input.async(port) },
      outputs: { toNow: output(port), toLater: output(port) },
    }).implement(({ out }) => {
      made.stir = () => {
        out.toNow(made.args as never);
        out.toLater(made.args as never);
      };
      return { inputs: { now: handler, later: handler } };
    }),
  };
  return made;
}

const MEMBERS = [
  member('mode', U8, 1, ({ mode }) => void (seen.total += mode!)),
  member('rpm', U16, 900, ({ rpm }) => void (seen.total += rpm!)),
  member('ticks', U32, 70_000, ({ ticks }) => void (seen.total ^= ticks!)),
  member('trim', I16, -3, ({ trim }) => void (seen.total += trim!)),
  member('steps', I32, -70_000, ({ steps }) => void (seen.total ^= steps!)),
  member('volts', F32, 1.5, ({ volts }) => void (seen.total += Math.round(volts!))),
  member('range', F64, 0.25, ({ range }) => void (seen.total += Math.ceil(range!))),
  member('armed', bool, true, ({ armed }) => void (seen.total += Number(armed))),
  member('label', string(16), 'left', ({ label }) => void (seen.total += label!.length)),
  member('flags', U32, 5, ({ flags }) => void (seen.total &= flags!)),
];

/** To spread into a topology. */
export const crowd = {
  instances: (node?: string): Record<string, { type: Component; node?: string }> =>
    Object.fromEntries(MEMBERS.map(({ field, type }) => [`${node ?? 'crowd'}.${field}`, { type, node }])),
  connections: (node = 'crowd'): string[] =>
    MEMBERS.map(({ field }) => `${node}.${field}`).flatMap((name) => [
      `${name}.toNow -> ${name}.now`,
      `${name}.toLater -> ${name}.later`,
    ]),
};

/** Gives the baselines the same variety. */
export async function stirCrowd(): Promise<void> {
  const events = new EventEmitter();
  const bus = mitt();
  for (const { field, handler } of MEMBERS) {
    events.on(field, handler);
    bus.on(field, handler);
  }
  for (let batch = 0; batch < 50; batch++) {
    for (let call = 0; call < 100; call++) {
      for (const { field, args, stir } of MEMBERS) {
        stir();
        events.emit(field, args);
        bus.emit(field, args);
      }
    }
    for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
  }
}
