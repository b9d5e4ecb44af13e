// The entry point tprime/containers.

export { Deque } from './deque.js';
export { FifoQueue } from './fifo-queue.js';
export { Stack } from './stack.js';
export { Vector } from './vector.js';
export { ArrayMap } from './array-map.js';
export { RedBlackTreeMap } from './red-black-tree-map.js';
export { ArraySet, RedBlackTreeSet } from './sets.js';
export { StridedMap } from './strided-map.js';
export { BlockPool, ObjectPool } from './pools.js';
export { IntrusiveList, ListNode } from './intrusive-list.js';
export { ObservableValue } from './observable-value.js';
export { layout, type Layout } from './layout.js';
