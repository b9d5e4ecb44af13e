import type { Cancellable, Clock, CommandStatus, Time } from '../../../framework/index.js';
import type { SequenceRecord } from './sequence-file.js';

export type Ending = 'complete' | 'canceled' | 'timed out' | CommandStatus;

interface RunHost {
  readonly clock: Clock;
  readonly time: () => Time;
  /** 0 waits for ever. */
  readonly commandTimeoutMs: number;
  /** Returns the context that the response will bear. */
  readonly dispatch: (packet: Uint8Array) => number;
  readonly completed: (recordNumber: number, opCode: number) => void;
  readonly ended: (ending: Ending, recordNumber: number, opCode: number) => void;
}

/** The time of day can be set while a command waits for it, so it is read again this often. */
const RECHECK_MS = 1000;

const millisecondsOf = ({ seconds, microseconds }: Pick<Time, 'seconds' | 'microseconds'>): number =>
  seconds * 1000 + microseconds / 1000;

/** One pass through a sequence's records. In manual mode it pauses before each. */
export class SequenceRun {
  state: 'loaded' | 'paused' | 'busy' | 'ended' = 'loaded';
  #next = 0;
  #timer: Cancellable | undefined;
  /** The context of the command whose response it is waiting for. */
  #awaited: number | undefined;

  constructor(
    private readonly records: readonly SequenceRecord[],
    private readonly manual: boolean,
    private readonly host: RunHost,
  ) {}

  /** The record that is running, or else the next one. */
  get position(): { recordNumber: number; opCode: number } {
    return { recordNumber: this.#next, opCode: this.records[this.#next]?.opcode ?? 0 };
  }

  /** Waits for the next record's time, and sends its command. A relative time counts from now. */
  step(): void {
    const { clock, time } = this.host;
    const record = this.records[this.#next];
    if (!record) return this.end('complete');
    this.state = 'busy';
    const sendWhenDue = (): void => {
      const left = record.absolute ? millisecondsOf(record) - millisecondsOf(time()) : 0;
      if (left > 0) this.#timer = clock.after(Math.min(Math.max(left, 0.001), RECHECK_MS), sendWhenDue);
      else this.#send(record);
    };
    const delay = record.absolute ? 0 : millisecondsOf(record);
    this.#timer = delay > 0 ? clock.after(delay, sendWhenDue) : clock.defer(sendWhenDue);
  }

  /** Returns false for a response that it is not waiting for. */
  answer(context: number, status: CommandStatus): boolean {
    if (context !== this.#awaited) return false;
    this.#timer?.cancel();
    this.#awaited = undefined;
    if (status === 'OK') this.#completeRecord();
    else this.end(status);
    return true;
  }

  end(ending: Ending): void {
    this.#timer?.cancel();
    this.#awaited = undefined;
    this.state = 'ended';
    const { recordNumber, opCode } = this.position;
    this.host.ended(ending, recordNumber, opCode);
  }

  #completeRecord(): void {
    const { recordNumber, opCode } = this.position;
    this.#next++;
    this.host.completed(recordNumber, opCode);
    if (this.manual && this.#next < this.records.length) this.state = 'paused';
    else this.step();
  }

  #send({ packet }: SequenceRecord): void {
    const { clock, commandTimeoutMs, dispatch } = this.host;
    if (commandTimeoutMs > 0) this.#timer = clock.after(commandTimeoutMs, () => this.end('timed out'));
    this.#awaited = dispatch(packet);
  }
}
