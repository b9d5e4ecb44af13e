import { BatchWriter } from '../../../framework/runtime/journal/batch-writer.js';
import { onLastChance } from '../../launch/process/last-chance.js';
import { Encoder } from './encoder.js';

/** Whether the stuck code was interrupted half-way through a record. Asking the stack costs ordinary calls nothing. */
function isInsideRecorder(): boolean {
  const stack = new Error().stack ?? '';
  return [BatchWriter, Encoder].some(({ name }) => stack.includes(` ${name}.`));
}

/**
 * What led up to a hang or to `process.exit` matters most, and no timer will ever write it. `flush` is to hand on what the
 * journal has, and `save` to get it out of the process. Gives a function that ends the arrangement.
 */
export function rescueAtLastChance(flush: () => void, save: () => void): () => void {
  return onLastChance(() => {
    if (isInsideRecorder()) return;
    flush();
    save();
  });
}
