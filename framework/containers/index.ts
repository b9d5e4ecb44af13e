// The entry point tprime/containers.

export { FifoQueue } from './fifo-queue.js';
