import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MemoryQueue, SplitWriter, forward, writeMessage } from 'tprime/io';
import { expect, test } from 'vitest';

function drain(queue) {
  const messages = [];
  for (; !queue.empty; queue.release()) messages.push([...queue.peek()]);
  return messages;
}

test('a memory queue behaves as an array of messages does, with reads between allocate and commit', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('allocate', 'commit', 'release'), fc.nat(24)), { size: 'large' });
  fc.assert(
    fc.property(fc.integer({ min: 4, max: 80 }), steps, (bytes, steps) => {
      const queue = new MemoryQueue(new Uint8Array(100).subarray(3, 3 + bytes));
      const model = [];
      let allocated;
      // There are tens of thousands of steps, for which `expect` would take seconds.
      steps.forEach(([action, size], mark) => {
        if (action === 'release') {
          queue.release();
          model.shift();
        } else if (action === 'allocate') {
          allocated = queue.allocate(size)?.fill(mark);
          const used = model.reduce((sum, { length }) => sum + length + 4, 0);
          // At most the end of the block and one gap, each too small for a message, are wasted.
          if (used === 0) assert.equal(allocated !== undefined, size <= queue.maxBytes);
          else if (bytes - used >= 2 * 28) assert.equal(allocated?.length, size);
        } else if (allocated) {
          model.push([...allocated.subarray(0, size)]);
          queue.commit(Math.min(size, allocated.length));
          allocated = undefined;
        } else {
          assert.throws(() => queue.commit(), /needs an allocate\(\)/);
        }
        assert.deepEqual([queue.size, queue.peek() && [...queue.peek()]], [model.length, model[0]]);
      });
      expect(drain(queue)).toEqual(model);
    }),
  );
});

test('a bad size is refused', () => {
  const queue = new MemoryQueue(16);
  for (const size of [-1, 0.5, NaN]) expect(() => queue.allocate(size)).toThrow('not a number of bytes');
  queue.allocate(2);
  expect(() => queue.commit(3)).toThrow('Cannot commit 3 bytes of the 2');
  expect(() => new MemoryQueue(3)).toThrow('at least 4 bytes');
});

test('forward leaves in the reader whatever the writer cannot take', () => {
  const from = new MemoryQueue(100);
  const to = new MemoryQueue(10);
  for (const message of [[1], [2], [3], Array(7).fill(4)]) writeMessage(from, Uint8Array.from(message));
  expect([forward(from, to, 1), forward(from, to), drain(to)]).toEqual([1, 1, [[1], [2]]]);
  expect(() => forward(from, to)).toThrow('7 bytes can never fit a writer that takes 6');
  expect([drain(to), from.size]).toEqual([[[3]], 1]);
});

test('a full writer does not hold up the others of a split writer, and what it misses is counted', () => {
  const small = new MemoryQueue(10);
  const large = new MemoryQueue(100);
  const split = new SplitWriter([small, large]);
  for (const message of [Array(9).fill(0), [1], [2], [3]])
    expect(writeMessage(split, Uint8Array.from(message))).toBe(true);
  expect([split.sent, split.dropped, drain(small), large.size]).toEqual([[2, 4], [2, 0], [[1], [2]], 4]);
  expect(split.allocate(97)).toBeUndefined();
});
