import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import type { Clock, EventRecord } from '../../../framework/index.js';
import { instanceOf } from '../../describe/names.js';
import { hasEvent } from '../conventions.js';
import { commandNewsOf, type CommandNews } from './dispatcher-events.js';
import { Ledger, type Finding } from './ledger.js';

/** How long an answer in doubt waits for the events that would tell. F´ sends a frame that is not full once a second. */
const DOUBT_MS = 1500;

/** Follows the vehicle's events, and keeps a ledger for each opcode of its dictionary. */
export class Answers {
  /** Whether the vehicle has a dispatcher whose events say how commands end. */
  readonly areTold: boolean;
  readonly #dictionary: Dictionary;
  readonly #clock: Pick<Clock, 'now'>;
  readonly #read: (event: EventRecord) => CommandNews | undefined;
  readonly #ledgers = new Map<number, Ledger>();
  readonly #runningSequencers = new Set<string>();
  /** False once an answer has stood with no dispatch before it, as when that event is filtered out. */
  #dispatchesAreTold: boolean;

  constructor(dictionary: Dictionary, clock: Pick<Clock, 'now'>) {
    this.areTold = hasEvent(dictionary, 'OpCodeCompleted');
    this.#dictionary = dictionary;
    this.#clock = clock;
    this.#read = commandNewsOf(dictionary);
    this.#dispatchesAreTold = hasEvent(dictionary, 'OpCodeDispatched');
  }

  ledgerOf(opcode: number): Ledger {
    if (!this.#ledgers.has(opcode)) this.#ledgers.set(opcode, new Ledger());
    return this.#ledgers.get(opcode)!;
  }

  /** Gives whether the event was about commands. */
  note(event: EventRecord): boolean {
    const news = this.#read(event);
    if (!news) return false;
    const { opcode } = news;
    const ledger = opcode !== undefined && this.#dictionary.commands.byId(opcode) ? this.ledgerOf(opcode) : undefined;
    const tag = event.time.seconds * 1000 + event.time.microseconds / 1000;
    if (news.kind === 'sequence') {
      if (news.isRunning) this.#runningSequencers.add(instanceOf(event.name));
      else this.#runningSequencers.delete(instanceOf(event.name));
      ledger?.claimed();
    } else if (news.kind === 'dispatched') {
      this.#dispatchesAreTold = true;
      ledger?.dispatched(tag);
    } else {
      // A refusal stands for both a dispatch and its answer.
      if (news.kind === 'refused') ledger?.dispatched(tag);
      ledger?.answered(news.status, tag, this.#clock.now());
    }
    return true;
  }

  /** Events may have been lost, or the vehicle may have restarted. */
  interrupted(): void {
    for (const ledger of this.#ledgers.values()) ledger.interrupted();
    this.#runningSequencers.clear();
  }

  /** When a finding can be relied on, if nothing has changed it by then. */
  dueAt({ at, doubt }: Finding): number {
    const isInDoubt = doubt === 'earlier' || (doubt === 'undispatched' && this.#dispatchesAreTold);
    // A sequencer claims its answers just after them.
    return isInDoubt || this.#runningSequencers.size > 0 ? at + DOUBT_MS : at;
  }

  /** A command has been given its result on this finding. */
  accepted({ doubt }: Finding): void {
    if (doubt === 'undispatched') this.#dispatchesAreTold = false;
  }
}
