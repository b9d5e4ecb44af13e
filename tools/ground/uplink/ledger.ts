import type { CommandStatus } from '../../../framework/index.js';

/** An answer this soon after a dispatch, by the vehicle's clock, is likely that dispatch's. */
const PROMPT_MS = 100;
const MAX_ANSWERS = 256;

interface Answer {
  readonly status: CommandStatus;
  /** When it arrived, by the ground's clock. */
  readonly at: number;
  readonly isPrompt: boolean;
}

/** Says that the answer to the ground's command is, or is likely to be, among those that have come. */
export interface Finding {
  /** When the latest of the answers arrived. */
  readonly at: number;
  /** What may yet turn out otherwise: nothing; that no dispatch was seen; or that an earlier command is still open. */
  readonly doubt: 'none' | 'undispatched' | 'earlier';
}

/**
 * The account of one opcode, from which the ground finds its own command's answer. The ground has one such command open
 * at a time, but sequences have theirs, and one that the ground gave up may still be answered.
 */
export class Ledger {
  /** Commands that were dispatched before the ground's own, and have not been answered. */
  #open = 0;
  /** Commands that the ground sent and gave up, of which nothing has been heard. */
  #unheard = 0;
  /** Whether the answers to the open ones may have been lost, or the vehicle has restarted. */
  #mayBeStale = false;
  /** Since the ground's own command left. */
  #own: { dispatches: number; dispatchTag: number; answers: Answer[] } | undefined;

  get isInUse(): boolean {
    return this.#own !== undefined;
  }

  get wasDispatched(): boolean {
    return (this.#own?.dispatches ?? 0) > 0;
  }

  /** The statuses that have come, of which any or none may be the ground's. */
  get statuses(): CommandStatus[] {
    return [...new Set(this.#own?.answers.map(({ status }) => status))];
  }

  sent(): void {
    this.#own = { dispatches: 0, dispatchTag: -Infinity, answers: [] };
  }

  /** `tag` is the event's time in milliseconds. */
  dispatched(tag: number): void {
    const own = this.#own;
    if (!own) {
      this.#unheard = Math.max(0, this.#unheard - 1);
      this.#open++;
      return;
    }
    // The link keeps commands in order, so the dispatch before this one was of the command that was given up.
    if (own.dispatches > 0 && this.#unheard > 0) {
      this.#unheard--;
      this.#open = Math.max(0, this.#open + own.dispatches - own.answers.length);
      own.dispatches = 0;
    }
    // No answer comes before its dispatch.
    if (own.dispatches === 0) own.answers = [];
    own.dispatches++;
    own.dispatchTag = tag;
  }

  answered(status: CommandStatus, tag: number, at: number): void {
    const own = this.#own;
    if (own && (own.dispatches > 0 || this.#open === 0)) {
      if (own.answers.length < MAX_ANSWERS)
        own.answers.push({ status, at, isPrompt: tag - own.dispatchTag <= PROMPT_MS });
    } else if (this.#open > 0) {
      this.#open--;
    } else {
      this.#unheard = Math.max(0, this.#unheard - 1);
    }
  }

  /** A sequencer says that the latest answer was to its own command. */
  claimed(): void {
    const own = this.#own;
    const answer = own?.answers.pop();
    if (!own || !answer) return;
    if (this.#open > 0 && !answer.isPrompt) this.#open--;
    else own.dispatches = Math.max(0, own.dispatches - 1);
  }

  /** Events may have been lost, or the vehicle may have restarted. */
  interrupted(): void {
    this.#mayBeStale = this.#open > 0 || this.wasDispatched;
  }

  /** Undefined while the ground's own answer may still be to come. */
  get finding(): Finding | undefined {
    const latest = this.#own?.answers.at(-1);
    if (!latest) return undefined;
    const { dispatches, answers } = this.#own!;
    const { at } = latest;
    if (answers.length >= this.#open + dispatches) {
      if (this.#unheard > 0) return { at, doubt: 'earlier' };
      return { at, doubt: dispatches === 0 ? 'undispatched' : 'none' };
    }
    const isLikelyOwn = dispatches === 1 && (latest.isPrompt || this.#mayBeStale);
    return isLikelyOwn ? { at, doubt: 'earlier' } : undefined;
  }

  /** The ground's own command has had its result, or has been given up. */
  close(): void {
    const { dispatches, answers } = this.#own!;
    this.#own = undefined;
    if (answers.length === 0) {
      this.#open += dispatches;
      if (dispatches === 0) this.#unheard++;
      return;
    }
    // What is still open is written off. Otherwise one lost event would put every later answer in doubt.
    this.#open = 0;
    this.#unheard = 0;
    this.#mayBeStale = false;
  }
}
