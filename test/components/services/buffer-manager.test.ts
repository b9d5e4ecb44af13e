import fc from 'fast-check';
import { FwBuffer } from 'tprime';
import { BufferManager } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

async function pool(...bins) {
  const t = await testComponent(BufferManager, { config: { bins } });
  const levels = () => {
    t.in.schedIn({ context: 0 });
    return Object.values(t.tlm).map((values) => values.at(-1));
  };
  return { t, levels, get: (size) => t.in.bufferGetCallee({ size }), give: (buffer) => t.in.bufferSendIn({ buffer }) };
}

test('BUF-1 a request gets the smallest bin that fits, then a larger one, all from one allocation', async () => {
  const { get, give } = await pool({ size: 100, count: 1 }, { size: 10, count: 1 }, { size: 1000, count: 1 });
  const buffers = [get(10), get(5), get(5)];
  expect(buffers.map(({ size, capacity }) => [size, capacity])).toEqual([
    [10, 10],
    [5, 100],
    [5, 1000],
  ]);
  expect(new Set(buffers.map(({ data }) => data.buffer)).size).toBe(1);
  buffers.forEach(give);
});

test('BUF-2 an exhausted pool gives an empty buffer, an event and a count', async () => {
  const { t, get, give, levels } = await pool({ size: 8, count: 1 });
  const taken = get(8);
  const refused = get(1);
  expect([refused.valid, refused.size, t.in.bufferGetCallee.writable()]).toEqual([false, 0, false]);
  expect(t).toHaveLogged('NoBuffsAvailable', { size: 1 });
  give(refused);
  give(taken);
  expect([levels(), t.in.bufferGetCallee.writable()]).toEqual([[1, 0, 1, 1, 1], true]);
});

test('BUF-3 a buffer shrunk to size 0 frees its slot', async () => {
  const { get, give } = await pool({ size: 8, count: 1 });
  const buffer = get(8);
  buffer.size = 0;
  give(buffer);
  const again = get(8);
  expect(again.valid).toBe(true);
  give(again);
});

test('BUF-4 a double, stale or foreign return is reported and corrupts nothing', async () => {
  const { t, get, give, levels } = await pool({ size: 8, count: 1 });
  const other = await pool({ size: 8, count: 1 });
  const old = get(8);
  give(old);
  give(old);
  const current = get(8);
  give(old);
  give(other.get(8));
  give(new FwBuffer(new Uint8Array(8)));
  expect(t.events.BadReturn.map(({ kind }) => kind)).toEqual(['DOUBLE', 'STALE', 'FOREIGN', 'FOREIGN']);
  expect([current.valid, get(8).valid, levels()[1], other.levels()[1]]).toEqual([true, false, 1, 0]);
  expect(() => old.data).toThrow('was released');
  t.expectFailure('BadReturn');
  give(current);
});

test('BUF-5 buffers still out at shutdown are reported', async () => {
  const { t, get } = await pool({ size: 8, count: 3 });
  get(1);
  get(1);
  t.expectFailure('2 buffer(s) were never returned');
  await t.finish();
  expect(t).toHaveLogged('BuffersOutstanding', { count: 2 });
});

test('BUF-6 whatever the order of gets and returns, buffers on loan never overlap', async () => {
  const { get, levels } = await pool({ size: 3, count: 4 }, { size: 17, count: 3 });
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -6, max: 17 }), { maxLength: 60, size: 'max' }), (steps) => {
      const loans = [];
      for (const [mark, step] of steps.entries()) {
        const buffer = step < 0 ? loans.splice(step, 1)[0]?.buffer.release() : get(step);
        if (buffer?.valid) loans.push({ buffer, mark, data: buffer.data.fill(mark) });
      }
      expect(loans.filter(({ data, mark }) => data.some((byte) => byte !== mark))).toEqual([]);
      expect(levels()[1]).toBe(loans.length);
      for (const { buffer } of loans) buffer.release();
    }),
  );
});
