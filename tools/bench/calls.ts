import { EventEmitter } from 'node:events';
import {
  BufferGet,
  BufferSend,
  F32,
  U32,
  createDeployment,
  defineComponent,
  definePort,
  input,
  output,
  type Context,
} from 'tprime';
import { BufferManager } from 'tprime/components';
import { crowd, mitt, stirCrowd } from './crowd.js';
import { compared, interleave, nanosecondsEach, requireThat, type Row } from './measure.js';

const Reading = definePort('Bench.Reading', { id: U32, volts: F32 });
const CALLS = 2_000_000;

const Caller = defineComponent({
  name: 'Bench.Caller',
  kind: 'passive',
  outputs: { now: output(Reading), later: output(Reading), get: output(BufferGet), give: output(BufferSend) },
});

/** Calls inside one process. */
export async function measureCalls(): Promise<Row[]> {
  // Each receiver does the same with both arguments.
  const got = { calls: 0, id: 0, volts: 0.5 };
  const take = (id: number, volts: number): void => {
    got.calls++;
    got.id = id;
    got.volts = volts;
  };
  const Callee = defineComponent({
    name: 'Bench.Callee',
    kind: 'active',
    inputs: { now: input.sync(Reading), later: input.async(Reading) },
  }).implement(() => ({
    inputs: { now: ({ id, volts }) => take(id, volts), later: ({ id, volts }) => take(id, volts) },
  }));
  let ports!: Context<typeof Caller.spec>['out'];
  const deployment = await createDeployment({
    name: 'Calls',
    instances: {
      ...crowd.instances(),
      caller: {
        type: Caller.implement(({ out }) => {
          ports = out;
          return {};
        }),
      },
      callee: { type: Callee },
      pool: { type: BufferManager },
    },
    connections: [
      ...crowd.connections(),
      'caller.now -> callee.now',
      'caller.later -> callee.later',
      'caller.get -> pool.bufferGetCallee',
      'caller.give -> pool.bufferSendIn',
    ],
  });
  await deployment.start();
  await stirCrowd();

  const out = ports;
  const events = new EventEmitter().on('reading', (id: number, volts: number) => take(id, volts));
  const bus = mitt<{ reading: { id: number; volts: number } }>();
  bus.on('reading', ({ id, volts }) => take(id, volts));
  const fill = (id: number, count: number): number => {
    while (id < count && out.later.writable) out.later({ id: id++, volts: 1.5 });
    return id;
  };
  const counted = (work: (count: number) => unknown) => async (): Promise<number> => {
    got.calls = 0;
    const each = await nanosecondsEach(CALLS, work);
    requireThat(got.calls === CALLS, `${got.calls} of ${CALLS} calls arrived`);
    return each;
  };

  const rounds = await interleave(7, {
    emit: counted((count) => {
      for (let id = 0; id < count; id++) events.emit('reading', id, 1.5);
    }),
    sync: counted((count) => {
      for (let id = 0; id < count; id++) out.now({ id, volts: 1.5 });
    }),
    mitt: counted((count) => {
      for (let id = 0; id < count; id++) bus.emit('reading', { id, volts: 1.5 });
    }),
    async: counted(async (count) => {
      for (let id = fill(0, count); id < count; id = fill(id, count)) await out.later.ready();
      for (let turn = 0; turn < 100 && got.calls < count; turn++) await new Promise(setImmediate);
    }),
    pool: counted((count) => {
      for (let id = 0; id < count; id++) {
        const buffer = out.get({ size: 1024 });
        if (buffer.valid) got.calls++;
        out.give({ buffer });
      }
    }),
  });
  await deployment.stop();

  return [
    compared('Sync port call', 'ns', rounds.sync, 'EventEmitter', rounds.emit, { atMost: 1 }),
    compared('Async call, enqueue to handler', 'ns', rounds.async, 'mitt', rounds.mitt, { atMost: 4 }),
    compared('BufferManager get and return', 'ns', rounds.pool, 'mitt', rounds.mitt, { atMost: 2 }),
  ];
}
