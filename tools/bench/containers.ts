import {
  ArrayMap,
  BlockPool,
  Deque,
  FifoQueue,
  IntrusiveList,
  ListNode,
  ObjectPool,
  RedBlackTreeMap,
  Stack,
  StridedMap,
  Vector,
} from 'tprime/containers';
import { MemoryQueue } from 'tprime/io';
import { figureOf, interleave, nanosecondsEach, type Row } from './measure.js';

/** Fills a container with `size` items, and gives one step that leaves it as full. `at` is below `size`. */
type Prepare = (size: number) => (at: number) => unknown;

const SMALL = 1000;
const LARGE = 10_000;
const range = (size: number): number[] => Array.from({ length: size }, (_, index) => index);

function filled<C extends { push(item: number): unknown }>(container: C, size: number): C {
  for (const item of range(size)) container.push(item);
  return container;
}

function mapSteps(map: ArrayMap<number, number> | RedBlackTreeMap<number, number>): ReturnType<Prepare> {
  for (const key of range(map.capacity)) map.set(key, key);
  return (at) => map.delete(at) && map.set(at, at);
}

function poolSteps<T>(pool: {
  acquire(): T | undefined;
  release(item: T): void;
  capacity: number;
}): ReturnType<Prepare> {
  const items = range(pool.capacity).map(() => pool.acquire()!);
  return (at) => {
    pool.release(items[at]!);
    return pool.acquire();
  };
}

const CASES: readonly (readonly [name: string, cost: '1' | 'log n' | 'n', prepare: Prepare])[] = [
  [
    'Stack pop and push',
    '1',
    (size) => {
      const stack = filled(new Stack<number>(size), size);
      return () => stack.push(stack.pop()!);
    },
  ],
  [
    'FifoQueue shift and push',
    '1',
    (size) => {
      const queue = filled(new FifoQueue<number>(size), size);
      return () => queue.push(queue.shift()!);
    },
  ],
  [
    'Deque overwrite and at',
    '1',
    (size) => {
      const window = filled(new Deque<number>(size, { overwrite: true }), size);
      return (at) => window.push(window.at(at));
    },
  ],
  [
    'Deque swap',
    '1',
    (size) => {
      const a = filled(new Deque<number>(size), size);
      const b = new Deque<number>(size);
      return () => a.swap(b);
    },
  ],
  [
    'Deque erase and insert',
    'n',
    (size) => {
      const deque = filled(new Deque<number>(size), size);
      return (at) => deque.insert(at, deque.erase(at));
    },
  ],
  [
    'Vector eraseUnordered and push',
    '1',
    (size) => {
      const vector = filled(new Vector<number>(size), size);
      return (at) => vector.push(vector.eraseUnordered(at));
    },
  ],
  ['ArrayMap delete and set', 'n', (size) => mapSteps(new ArrayMap(size))],
  ['RedBlackTreeMap delete and set', 'log n', (size) => mapSteps(new RedBlackTreeMap(size))],
  ['ObjectPool release and acquire', '1', (size) => poolSteps(new ObjectPool(size, () => ({})))],
  ['BlockPool release and acquire', '1', (size) => poolSteps(new BlockPool(size, 64))],
  [
    'IntrusiveList unlink and push',
    '1',
    (size) => {
      const list = new IntrusiveList();
      const nodes = range(size).map(() => new ListNode());
      for (const node of nodes) list.push(node);
      return (at) => nodes[at]!.unlink() && list.push(nodes[at]!);
    },
  ],
  [
    'StridedMap get and set',
    '1',
    (size) => {
      const map = new StridedMap(range(size), 4, { fill: 0 });
      return (at) => map.set(at, 1, map.get(at, 2));
    },
  ],
  [
    'MemoryQueue release and commit',
    '1',
    (size) => {
      const queue = new MemoryQueue(20 * size);
      while (queue.allocate(16)) queue.commit();
      return () => {
        queue.release();
        queue.allocate(16);
        return queue.commit();
      };
    },
  ],
];

/** The most that ten times the size may cost. Each is well below the next order, and allows for misses in the cache. */
const ALLOWED = { '1': 3, 'log n': 4, n: 20 };

export async function measureContainers(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, cost, prepare] of CASES) {
    const trial = (size: number): (() => Promise<number>) => {
      const step = prepare(size);
      return () =>
        nanosecondsEach(cost === 'n' ? 100 : 30_000, (count) => {
          for (let done = 0; done < count; done++) step((done * 7919) % size);
        });
    };
    const { small, large } = await interleave(9, { small: trial(SMALL), large: trial(LARGE) });
    rows.push({
      name: `${name}, O(${cost})`,
      unit: 'ns',
      measured: figureOf(large),
      baseline: { name: 'a tenth the size', figure: figureOf(small) },
      target: { atMost: ALLOWED[cost] },
    });
  }
  return rows;
}
