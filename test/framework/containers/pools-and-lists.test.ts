import fc from 'fast-check';
import { BlockPool, IntrusiveList, ListNode, ObjectPool, ObservableValue } from 'tprime/containers';
import { expect, test } from 'vitest';

test.each([
  ['an object pool', (capacity) => new ObjectPool(capacity, () => [0, 0, 0])],
  ['a block pool', (capacity) => new BlockPool(capacity, 3)],
  ['a block pool in given storage', (capacity) => new BlockPool(capacity, 3, new Uint8Array(64).subarray(8))],
])('%s lends each item to one owner at a time, and finds a double release', (_, make) => {
  fc.assert(
    fc.property(fc.nat(6), fc.array(fc.option(fc.nat(), { freq: 2 }), { size: 'medium' }), (capacity, steps) => {
      const pool = make(capacity);
      const held = new Map();
      steps.forEach((choice, mark) => {
        if (choice === null || held.size === 0) {
          const item = pool.acquire();
          expect([item === undefined, held.has(item)]).toEqual([held.size === capacity, false]);
          if (item) held.set(item.fill(mark), mark);
        } else {
          const item = [...held.keys()][choice % held.size];
          held.delete(item);
          pool.release(item);
          expect(() => pool.release(item)).toThrow('released twice');
        }
        expect([pool.size, [...pool].every((item) => held.has(item))]).toEqual([held.size, true]);
        for (const [item, own] of held) expect([...item]).toEqual([own, own, own]);
      });
      expect(() => pool.release(new Uint8Array(3))).toThrow('not from this pool');
    }),
    { numRuns: 60 },
  );
});

test('a block pool says what storage it needs, and refuses less', () => {
  expect(BlockPool.storageNeeded(3, 10)).toEqual({ byteLength: 48, alignment: 8 });
  for (const storage of [new Uint8Array(47), new Uint8Array(64).subarray(4)])
    expect(() => new BlockPool(3, 10, storage)).toThrow('must have 48 bytes, and start at a multiple of 8');
  const pool = new BlockPool(3, 10);
  expect(() => pool.release(pool.acquire().subarray(1))).toThrow('not from this pool');
});

class Job extends ListNode {
  constructor(readonly id) {
    super();
  }
}

test('intrusive lists behave as arrays do, and an item is in one at a time', () => {
  const action = fc.constantFrom('push', 'unshift', 'insertBefore', 'shift', 'pop', 'delete', 'unlink');
  fc.assert(
    fc.property(fc.array(fc.tuple(action, fc.nat(1), fc.nat(5), fc.nat(5)), { size: 'medium' }), (steps) => {
      const jobs = Array.from({ length: 6 }, (_, id) => new Job(id));
      const lists = [new IntrusiveList(), new IntrusiveList()];
      const models = [[], []];
      const remove = (model, id) => model.includes(id) && model.splice(model.indexOf(id), 1).length > 0;
      for (const [action, which, id, next] of steps) {
        const list = lists[which];
        const model = models[which];
        const job = jobs[id];
        const addAt = (index) => !models.flat().includes(id) && Boolean(model.splice(index, 0, id));
        if (action === 'push') expect(list.push(job)).toBe(addAt(model.length));
        else if (action === 'unshift') expect(list.unshift(job)).toBe(addAt(0));
        else if (action === 'delete') expect(list.delete(job)).toBe(remove(model, id));
        else if (action === 'unlink') expect(job.unlink()).toBe(models.some((each) => remove(each, id)));
        else if (action !== 'insertBefore') expect(list[action]()?.id).toBe(model[action]());
        else if (model.includes(next)) expect(list.insertBefore(job, jobs[next])).toBe(addAt(model.indexOf(next)));
        else expect(() => list.insertBefore(job, jobs[next])).toThrow(RangeError);
        expect(lists.map((each) => [each.size, ...[...each].map((item) => item.id)])).toEqual(
          models.map((each) => [each.length, ...each]),
        );
      }
    }),
    { numRuns: 100 },
  );
});

test('an item can be unlinked while iterating', () => {
  const list = new IntrusiveList();
  const jobs = [0, 1, 2, 3].map((id) => new Job(id));
  const seen = [];
  for (const job of jobs) list.push(job);
  for (const { id } of list) if (seen.push(id) < 3) jobs[id === 0 ? 0 : 2].unlink();
  expect(seen).toEqual([0, 1, 3]);
});

test('an observable value tells each present observer of each change', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.constantFrom('set', 'observe', 'leave'), fc.nat(3))), (steps) => {
      const value = new ObservableValue(0, 2);
      const observers = [];
      for (const [action, number] of steps) {
        const previous = value.value;
        if (action === 'leave') observers.pop()?.leave();
        if (action === 'observe') {
          const heard = [];
          const leave = value.observe((...change) => heard.push(change));
          expect(leave !== undefined).toBe(observers.length < 2);
          if (leave) observers.push({ heard, leave });
        }
        if (action !== 'set') continue;
        expect(value.set(number)).toBe(number !== previous);
        for (const { heard } of observers)
          expect(heard.splice(0)).toEqual(number === previous ? [] : [[number, previous]]);
      }
    }),
  );
});

test('an observer that throws or sets the value again leaves the others with the latest', () => {
  const value = new ObservableValue(0);
  const heard = [];
  value.observe((now) => now > 10 && value.set(10));
  value.observe((now) => expect(now).not.toBe(5));
  value.observe((now) => heard.push(now));
  value.set(99);
  expect(() => value.set(5)).toThrow();
  expect(heard).toEqual([10, 5]);
});
