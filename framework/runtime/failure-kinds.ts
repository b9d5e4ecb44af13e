import { LIMITS } from '../../config/limits.js';
import { messageOf } from '../types/errors.js';
import { framesOf } from './stacks.js';

const MAX_MESSAGE_LENGTH = 500;

/** Tells one handler's errors apart by their stacks and messages, so that none hides behind another. */
export class FailureKinds {
  /** How many of its failures have been reported. */
  total = 0;
  /** By stack, and then by message. */
  readonly #kinds = new Map<string, Map<string, number>>();
  #count = 0;

  /** A name that is equal for errors of one kind. Beyond the limits, further ones share a kind. */
  classify(error: unknown): { readonly kind: string; readonly isNew: boolean } {
    const stack = framesOf(error).join('\n');
    const messages = this.#kinds.get(stack) ?? new Map<string, number>();
    // A message often has a value in it, which would make every failure a kind of its own.
    const written = messageOf(error).slice(0, MAX_MESSAGE_LENGTH);
    const message = messages.has(written) || messages.size < LIMITS.messagesPerStack ? written : '';
    const known = messages.get(message);
    if (known !== undefined) return { kind: String(known), isNew: false };
    if (this.#count >= LIMITS.errorsPerHandler) return { kind: 'others', isNew: false };
    this.#count++;
    this.#kinds.set(stack, messages.set(message, this.#count));
    return { kind: String(this.#count), isNew: true };
  }
}
