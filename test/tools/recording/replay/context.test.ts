// Whatever a component gets through its context comes back in a replay.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  BufferGet,
  F32,
  F64,
  FwBuffer,
  RequestError,
  U32,
  U8,
  channel,
  command,
  container,
  defineComponent,
  definePort,
  defineRequest,
  input,
  output,
  record,
  string,
} from 'tprime';
import { BufferManager } from 'tprime/components';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../../../support/files.js';
import { around, recordTicks, replayed, ticked } from './support.js';

const Value = definePort('T.Value', { value: F32 });
const telemetry = { Seen: channel(string(200)) };
const other = (spec, setup) => ({
  type: defineComponent({ name: 'T.Other', kind: 'passive', ...spec }).implement(setup),
});

/** Replays with no difference, and gives what today's code wrote to `Seen`. */
async function seenInReplay(topology, options) {
  const seen = [];
  const observer = { event() {}, call() {}, telemetry: ({ value }) => seen.push(value) };
  const report = await replayed(await recordTicks(topology, options), topology, { observer });
  expect([...report.differences, ...report.gaps], report.text).toEqual([]);
  return seen;
}

describe('a replay gives back', () => {
  it('the clock, chance and timers', async () => {
    const unit = ticked({ telemetry }, ({ tlm, clock, random }) => ({
      inputs: { run() {} },
      async start() {
        clock.after(10, () => tlm.Seen('cancelled')).cancel();
        clock.defer(() => tlm.Seen(`deferred ${random() < 1}`));
        const every = clock.every(120, (missed) => tlm.Seen(`${clock.now()} ${missed} ${random()}`));
        clock.after(300, () => every.cancel());
        await clock.sleep(5);
        tlm.Seen(`${clock.time().microseconds}`);
      },
    }));
    const seen = await seenInReplay(around(unit));
    expect(seen).toEqual([
      'deferred true',
      '5000',
      expect.stringMatching(/^120 0 0\./),
      expect.stringMatching(/^240 0 0\./),
    ]);
  });

  it('a float that a sync call did not round, and a value outside its type', async () => {
    const Get = definePort('T.Get', { n: U8 }, { returns: F32 });
    const unit = ticked(
      { telemetry, inputs: { back: input.sync(Value) }, outputs: { get: output(Get) } },
      ({ out, tlm }) => ({
        inputs: { run: () => tlm.Seen(`got ${out.get({ n: 1000 })}`), back: ({ value }) => tlm.Seen(`back ${value}`) },
      }),
    );
    const source = other({ inputs: { get: input.sync(Get) }, outputs: { back: output(Value) } }, ({ out }) => ({
      inputs: {
        get({ n }) {
          out.back({ value: 0.1 });
          return n / 3;
        },
      },
    }));
    const connections = ['unit.get -> source.get', 'source.back -> unit.back'];
    const seen = await seenInReplay(around(unit, { others: { source }, connections }));
    expect(seen.slice(0, 2)).toEqual(['back 0.1', `got ${1000 / 3}`]);
  });

  it('buffers from a pool, and what the receiver of a lent one put in it', async () => {
    const Fill = definePort('T.Fill', { into: FwBuffer }, { returns: U32 });
    const unit = ticked(
      { telemetry, outputs: { allocate: output(BufferGet), fill: output(Fill) } },
      ({ out, tlm }) => ({
        inputs: {
          run() {
            const into = out.allocate({ size: 4 });
            const none = out.allocate({ size: 4 });
            tlm.Seen(`${out.fill({ into })} ${into.data} of ${into.capacity} ${into.pool !== undefined} ${none.valid}`);
            into.release();
          },
        },
      }),
    );
    const filler = other({ inputs: { fill: input.sync(Fill) } }, ({ clock }) => ({
      inputs: {
        fill({ into }) {
          into.size = 2;
          into.data.fill(clock.now() / 100);
          return 7;
        },
      },
    }));
    const pool = { type: BufferManager, config: { bins: [{ size: 16, count: 1 }] } };
    const connections = ['unit.allocate -> pool.bufferGetCallee', 'unit.fill -> filler.fill'];
    const seen = await seenInReplay(around(unit, { others: { pool, filler }, connections }));
    expect(seen.slice(0, 2)).toEqual(['7 1,1 of 16 true false', '7 2,2 of 16 true false']);
  });

  it('replies, failed requests and room', async () => {
    const Ask = defineRequest('T.Ask', { n: U32 }, { returns: F64, timeoutMs: 150 });
    const unit = ticked({ telemetry, outputs: { ask: output(Ask) } }, ({ out, tlm, clock }) => ({
      inputs: {
        async run() {
          if (!out.ask.writable) return tlm.Seen('no room');
          const reply = await out
            .ask({ n: clock.now() })
            .catch((error) => error instanceof RequestError && error.reason);
          tlm.Seen(`${reply}`);
        },
      },
    }));
    const slow = other({ kind: 'active', inputs: { ask: input.async(Ask, { depth: 1 }) } }, ({ clock }) => ({
      inputs: { ask: ({ n }) => clock.sleep(n === 100 ? 20 : 320).then(() => n / 8) },
    }));
    const seen = await seenInReplay(around(unit, { others: { slow }, connections: ['unit.ask -> slow.ask'] }));
    expect(seen.slice(0, 3)).toEqual(['12.5', 'timeout', 'no room']);
  });

  it("a queued component's handlers, inside its own dispatch", async () => {
    const internal = { later: input.internal({ n: U32 }, { depth: 1, onFull: 'hook' }) };
    const unit = ticked({ kind: 'queued', telemetry, internal, commands: { GO: command() } }, (context) => ({
      inputs: {
        run() {
          context.internal.later({ n: 1 });
          context.internal.later({ n: 2 });
          context.tlm.Seen(`${context.queue.length} waiting, ${context.queue.dispatch()} run`);
        },
      },
      internal: { later: ({ n }) => context.tlm.Seen(`later ${n}`) },
      overflow: { later: ({ n }) => context.tlm.Seen(`overflow ${n}`) },
      commands: { GO: async () => 'BUSY' },
    }));
    const seen = await seenInReplay(around(unit), { during: (t) => t.command('unit.GO') });
    expect(seen.slice(0, 3)).toEqual(['overflow 2', 'later 1', '1 waiting, 1 run']);
    expect(seen).toContain('2 waiting, 1 run');
  });

  it('the stop, and its deadline', async () => {
    const unit = ticked({ telemetry }, ({ tlm, clock, stopping }) => {
      stopping.addEventListener('abort', () => tlm.Seen('stopping'));
      return {
        inputs: { run() {} },
        stop: (deadline) => clock.sleep(1e6, deadline).then(() => tlm.Seen(`${stopping.aborted} ${deadline.aborted}`)),
      };
    });
    expect(await seenInReplay(around(unit))).toEqual(['stopping', 'true true']);
  });

  it('what the disk said, and touches no file', async () => {
    const path = join(folderWith({}), 'made');
    const unit = ticked({ telemetry }, ({ tlm, disk }) => ({
      inputs: { run() {} },
      async start() {
        async function* blocks() {
          tlm.Seen('pulled');
          yield await disk.readFile('/map');
        }
        await disk.writeFile(path, blocks());
        const file = await disk.open(path, 'read');
        tlm.Seen(`${file.size} ${Buffer.from(await file.read(1, 3))}`);
        await file.close();
        await disk.readFile('/none').catch(({ code }) => tlm.Seen(code));
      },
    }));
    expect(await seenInReplay(around(unit), { files: { '/map': 'river' } })).toEqual(['pulled', '5 ive', 'ENOENT']);
    expect(existsSync(path)).toBe(false);
  });

  it('the calls that outside code made through contain, and each only once', async () => {
    let outside;
    const unit = ticked({ telemetry }, ({ tlm, contain }) => {
      outside = contain('line', (text) => tlm.Seen(text));
      return {
        inputs: { run() {} },
        async start() {
          outside('in a handler');
          await undefined;
          outside('after an await');
        },
      };
    });
    const seen = await seenInReplay(around(unit), { during: () => outside('from outside') });
    expect(seen).toEqual(['in a handler', 'after an await', 'from outside']);
  });
});

it('compares the records of a data product', async () => {
  const spec = { records: { Samples: record(F32, { array: true }) }, containers: { Trace: container() } };
  const producer = (gain) =>
    ticked(spec, ({ products }) => ({
      inputs: {
        run() {
          const product = products.Trace.open({ priority: 3 });
          product.add.Samples(Float32Array.of(0, gain, product.bytes));
          if (products.Trace.writable) product.send();
        },
      },
    }));
  const batches = await recordTicks(around(producer(1)));
  expect((await replayed(batches, around(producer(1)))).text).toContain('no difference in 15 output(s)');
  const { difference } = await replayed(batches, around(producer(2)));
  expect(difference).toMatchObject({ today: 'add.Samples([ 0, 2, 0 ])', field: '[1]' });
});
