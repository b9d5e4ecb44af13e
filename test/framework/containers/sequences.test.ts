import fc from 'fast-check';
import { Deque, FifoQueue, Stack, Vector, layout } from 'tprime/containers';
import { expect, test } from 'vitest';

const THROWS = Symbol('throws');
const within = (index, size, act) => (index >= 0 && index < size ? act() : THROWS);
const ifRoom = (model, capacity, act) => {
  if (model.length >= capacity) return false;
  act();
  return true;
};

/** Each gives the arguments for the real one, and then what a plain array says it must return. */
const OPERATIONS = {
  push: (model, capacity, _, value) => [[value], ifRoom(model, capacity, () => model.push(value))],
  unshift: (model, capacity, _, value) => [[value], ifRoom(model, capacity, () => model.unshift(value))],
  pop: (model) => [[], model.pop()],
  shift: (model) => [[], model.shift()],
  at: (model, _, index) => [[index], within(index, model.length, () => model[index])],
  set: (model, _, index, value) => [[index, value], within(index, model.length, () => void (model[index] = value))],
  insert: (model, capacity, index, value) => [
    [index, value],
    within(index, model.length + 1, () => ifRoom(model, capacity, () => model.splice(index, 0, value))),
  ],
  erase: (model, _, index) => [[index], within(index, model.length, () => model.splice(index, 1)[0])],
  eraseUnordered: (model, _, index) => [
    [index],
    within(index, model.length, () => {
      const removed = model[index];
      model[index] = model.at(-1);
      model.pop();
      return removed;
    }),
  ],
  clear: (model) => [[], void model.splice(0)],
};

const KINDS = [
  { Kind: Stack, ends: (s) => [s.peek()], modelEnds: (m) => [m.at(-1)] },
  { Kind: Vector, ends: (v) => [v.peek()], modelEnds: (m) => [m.at(-1)] },
  { Kind: FifoQueue, ends: (q) => [q.peek()], modelEnds: (m) => [m[0]] },
  { Kind: Deque, ends: (d) => [d.first, d.last], modelEnds: (m) => [m[0], m.at(-1)] },
];

test.each(KINDS)(
  '$Kind.name behaves as an array does, in its own storage or the caller’s',
  ({ Kind, ends, modelEnds }) => {
    const names = Object.keys(OPERATIONS).filter((name) => name in Kind.prototype);
    const name = fc.constantFrom(...names, 'push', 'push', 'swap');
    const steps = fc.array(fc.tuple(name, fc.integer({ min: -1, max: 7 }), fc.nat(9999)), {
      size: 'large',
      maxLength: 80,
    });
    fc.assert(
      fc.property(fc.nat(8), fc.boolean(), steps, (capacity, typed, steps) => {
        const real = new Kind(typed ? new Int16Array(capacity) : capacity);
        const other = new Kind(capacity);
        let model = [];
        let otherModel = [];
        for (const [name, index, value] of steps) {
          if (name === 'swap') {
            real.swap(other);
            const previous = model;
            model = otherModel;
            otherModel = previous;
          } else {
            const [args, expected] = OPERATIONS[name](model, capacity, index, value);
            if (expected === THROWS) expect(() => real[name](...args)).toThrow(RangeError);
            else expect(real[name](...args)).toBe(expected);
          }
          expect([[...real], [...other], ends(real), real.size, real.empty, real.full]).toEqual([
            model,
            otherModel,
            modelEnds(model),
            model.length,
            model.length === 0,
            model.length === capacity,
          ]);
        }
      }),
      { numRuns: 100 },
    );
  },
);

test('a deque that overwrites keeps the newest at whichever end they were added', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5 }), fc.array(fc.tuple(fc.boolean(), fc.nat())), (capacity, steps) => {
      const window = new Deque(capacity, { overwrite: true });
      let model = [];
      for (const [atFront, value] of steps) {
        expect(atFront ? window.unshift(value) : window.push(value)).toBe(true);
        model = atFront ? [value, ...model].slice(0, capacity) : [...model, value].slice(-capacity);
      }
      expect([[...window], window.overwritten]).toEqual([model, steps.length - model.length]);
    }),
  );
});

test('a value that the storage would change is refused, and changes nothing', () => {
  const window = new Deque(Buffer.alloc(1), { overwrite: true });
  window.push(7);
  for (const value of [256, -1, 1.5, NaN, 1n, '1']) expect(() => window.push(value)).toThrow(/does not fit/);
  expect([...window]).toEqual([7]);
  const floats = new Stack(new Float32Array(3));
  expect([0.1, NaN, Infinity].map((value) => floats.push(value))).toEqual([true, true, true]);
  expect(() => new Stack(new Float32Array(1)).push(1e39)).toThrow(/does not fit the container's Float32Array/);
  expect(() => new Stack(new BigUint64Array(1)).push(-1n)).toThrow(RangeError);
});

test.each([-1, 1.5, NaN, 2 ** 32, '4', undefined, [1], new ArrayBuffer(8)])('%o is not a capacity', (space) => {
  expect(() => new FifoQueue(space)).toThrow(/capacity/);
});

test('a fraction is a bad index, and only equal capacities swap', () => {
  const deque = new Deque(4);
  for (const value of [1, 2]) deque.push(value);
  for (const index of [0.5, NaN, undefined]) expect(() => deque.at(index)).toThrow(/out of range/);
  expect(() => deque.swap(new Deque(5))).toThrow('capacities 4 and 5');
});

test('a layout gives the size and alignment needed, and containers stay inside their slice', () => {
  const plan = layout({ flags: [Uint8Array, 3], samples: [Float64Array, 2] });
  expect(plan).toMatchObject({ byteLength: 19, alignment: 8 });
  const memory = new Uint8Array(32).fill(0xee);
  const { flags, samples } = plan.place(memory.buffer, 8);
  for (const vector of [new Vector(flags), new Vector(samples)]) while (vector.push(0));
  expect([...memory]).toEqual([...Array(8).fill(0xee), ...Array(19).fill(0), ...Array(5).fill(0xee)]);
  expect(() => plan.place(memory.buffer, 4)).toThrow('a multiple of 8');
  expect(() => plan.place(memory.buffer, 16)).toThrow('It needs 19 bytes from offset 16, but the buffer has 32');
  expect(() => plan.place(memory)).toThrow('not a view');
});
