import fc from 'fast-check';
import { ArrayMap, ArraySet, RedBlackTreeMap, RedBlackTreeSet, StridedMap } from 'tprime/containers';
import { expect, test } from 'vitest';

const ascending = (a, b) => a - b;
const steps = fc.array(fc.tuple(fc.nat(99), fc.nat(40), fc.nat(999)), { size: 'large', maxLength: 200 });

/** Throws unless it is a red-black tree. Returns the number of black nodes on each path down. */
function blackHeight(links, node = links.root, parent = 0) {
  if (node === 0) return Number(!links.isRed(0));
  if (links.parent(node) !== parent) throw new Error(`Node ${node} has the wrong parent`);
  if (links.isRed(node) && (parent === 0 || links.isRed(parent))) throw new Error(`Node ${node} must be black`);
  const [left, right] = [0, 1].map((side) => blackHeight(links, links.child(node, side), node));
  if (left !== right) throw new Error(`Node ${node} is out of balance`);
  return left + Number(!links.isRed(node));
}

test.each([ArrayMap, RedBlackTreeMap])('$name behaves as a Map does', (Kind) => {
  fc.assert(
    fc.property(fc.nat(40), fc.boolean(), steps, (capacity, typed, steps) => {
      const storage = { keys: new Uint8Array(capacity), values: new Int16Array(capacity) };
      const links = new Int32Array(RedBlackTreeMap.linksNeeded(capacity)).fill(7);
      const real = typed ? new Kind(storage, { links }) : new Kind(capacity);
      const model = new Map();
      for (const [choice, key, value] of steps) {
        const fits = model.has(key) || model.size < capacity;
        if (choice < 60) expect(real.set(key, value)).toBe(fits && Boolean(model.set(key, value)));
        else if (choice < 99) expect(real.delete(key)).toBe(model.delete(key));
        else for (const map of [real, model]) map.clear();
        const probe = value % 41;
        const order = Kind === ArrayMap ? [...model] : [...model].sort(([a], [b]) => a - b);
        expect([String([...real]), real.size, real.has(probe), real.get(probe)]).toEqual([
          String(order),
          model.size,
          model.has(probe),
          model.get(probe),
        ]);
        if (Kind === RedBlackTreeMap) blackHeight(real.links);
      }
      expect([[...real.keys()], [...real.values()]]).toEqual(
        [0, 1].map((part) => [...real].map((entry) => entry[part])),
      );
    }),
    { numRuns: 100 },
  );
});

test.each([ArraySet, RedBlackTreeSet])('$name behaves as a Set does', (Kind) => {
  fc.assert(
    fc.property(fc.nat(20), steps, (capacity, steps) => {
      const real = new Kind(new Float64Array(capacity));
      const model = new Set();
      for (const [choice, item] of steps) {
        const fits = model.has(item) || model.size < capacity;
        if (choice < 60) expect(real.add(item)).toBe(fits && Boolean(model.add(item)));
        else expect(real.delete(item)).toBe(model.delete(item));
      }
      const items = Kind === ArraySet ? [...model] : [...model].sort(ascending);
      expect([[...real], real.full, real.has(3)]).toEqual([items, model.size === capacity, model.has(3)]);
      for (let probe = -1; probe < 42 && Kind === RedBlackTreeSet; probe++) {
        expect([real.first, real.last, real.floor(probe), real.ceiling(probe)]).toEqual([
          items[0],
          items.at(-1),
          items.findLast((item) => item <= probe),
          items.find((item) => item >= probe),
        ]);
      }
    }),
    { numRuns: 50 },
  );
});

test('a large tree stays balanced as it fills in order and empties at random', () => {
  const tree = new RedBlackTreeMap(4096);
  for (let key = 0; key < 4096; key++) tree.set(key, key);
  for (let step = 0; step < 4096; step++) {
    if (step % 16 === 0) expect(blackHeight(tree.links)).toBeLessThanOrEqual(13);
    tree.delete((step * 2731) % 4096);
  }
  expect(tree.empty).toBe(true);
});

test.each([ArraySet, RedBlackTreeSet])('the current item of a $name can be deleted while iterating', (Kind) => {
  const set = new Kind(50);
  const seen = [];
  for (let item = 0; set.add(item); item++);
  for (const item of set) if (seen.push(item) && item % 10 !== 0) set.delete(item);
  expect([seen.length, [...set]]).toEqual([50, [0, 10, 20, 30, 40]]);
});

test('keys without an order, or that the storage would round, are refused', () => {
  const tree = new RedBlackTreeSet(4);
  expect(() => tree.add(NaN)).toThrow('have no order');
  tree.add(1);
  for (const key of ['1', {}, undefined]) expect(() => tree.add(key)).toThrow('Give a compare function');
  expect(() => new ArraySet(new Float32Array(1)).add(0.1)).toThrow('does not fit');
  const byLength = new RedBlackTreeSet(4, { compare: (a, b) => a.length - b.length });
  for (const word of ['three', 'a', 'to']) byLength.add(word);
  const odd = new ArraySet(2);
  expect([[...tree], [...byLength], odd.add(NaN) && odd.has(NaN)]).toEqual([[1], ['a', 'to', 'three'], true]);
});

test('a strided map behaves as a Map of arrays does, in one flat array', () => {
  const writes = fc.array(
    fc.tuple(fc.constantFrom('x', 'y', 'z', 'other'), fc.integer({ min: -1, max: 3 }), fc.nat(99)),
  );
  fc.assert(
    fc.property(fc.nat(3), writes, (stride, writes) => {
      const storage = new Uint8Array(3 * stride);
      const model = new Map([...'xyz'].map((key) => [key, Array(stride).fill(0)]));
      const maps = [{ storage }, { fill: 0 }].map((values) => new StridedMap('xyz', stride, values));
      for (const [key, index, value] of writes) {
        const valid = model.has(key) && index >= 0 && index < stride;
        if (valid) model.get(key)[index] = value;
        for (const map of maps) {
          if (valid) {
            map.set(key, index, value);
            expect(map.get(key, index)).toBe(value);
          } else {
            expect(() => map.set(key, index, value)).toThrow(RangeError);
          }
        }
      }
      expect([...maps.map((map) => [...map]), [...storage]]).toEqual([
        [...model],
        [...model],
        [...model.values()].flat(),
      ]);
    }),
  );
});
