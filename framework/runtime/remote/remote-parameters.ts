import type { Output } from '../../component/context.js';
import type { Shell } from '../shell.js';
import { settlesWithin } from '../waiting.js';
import { Reminder } from './reminder.js';

export interface Stored {
  readonly found: boolean;
  readonly value: Uint8Array;
}

type Send = Output<Record<string, unknown>, unknown>;

interface Saved {
  readonly value: Uint8Array;
  /** `asked`: the database has been asked whether it has the value. `doubted`: if it has not, send it again. */
  state: 'asked' | 'doubted' | 'confirmed';
  readonly onConfirmed: () => void;
}

const MAX_REPLACED = 16;

const keyOf = ({ found, value }: Stored): string => (found ? Buffer.from(value).toString('base64') : '(none)');

/** One instance's dealings with a database that cannot answer within a call. Whatever is lost is asked for again. */
export class RemoteParameters {
  /** The ids whose stored value has not come yet. */
  readonly #unloaded = new Set<number>();
  readonly #saved = new Map<number, Saved>();
  /** By id, the values that saves have replaced. A database that has one of these has lost the latest save. */
  readonly #replaced = new Map<number, string[]>();
  readonly #peer: string | undefined;
  readonly #reminder: Reminder | undefined;

  constructor(
    private readonly shell: Shell,
    private readonly request: Send,
    private readonly onLoaded: (id: number, stored: Stored) => void,
  ) {
    this.#peer = shell.remoteOf('$prmRequest')?.node;
    if (this.#peer === undefined) return;
    shell.node.peers.follow(this.#peer, ({ disrupted }) => {
      if (!disrupted) return;
      for (const saved of this.#saved.values()) saved.state = 'doubted';
    });
    this.#reminder = new Reminder(shell, this.#peer, {
      isOwed: () => this.#unsettled.length > 0,
      ask: () => this.#askAgain(),
    });
  }

  load(ids: Iterable<number>): void {
    for (const id of ids) this.#unloaded.add(id);
    for (const id of [...this.#unloaded]) this.#ask(id);
    this.#reminder?.expect();
  }

  /** Sends a value to be stored. While the database is up, the promise waits for a while until it has the value. */
  async save(id: number, value: Uint8Array): Promise<void> {
    const { peers, timeouts, time } = this.shell.node;
    this.shell.standardOutput('$prmSet')!({ id, value });
    if (this.#peer === undefined) return;
    const earlier = this.#saved.get(id);
    if (earlier) this.#noteReplaced(id, { found: true, value: earlier.value });
    earlier?.onConfirmed();
    const confirmed = new Promise<void>((onConfirmed) => this.#saved.set(id, { value, state: 'asked', onConfirmed }));
    this.#ask(id);
    this.#reminder!.expect();
    if (peers.isUp(this.#peer)) await settlesWithin(confirmed, timeouts.parametersMs, time);
  }

  /** Takes any answer of the database. */
  take(id: number, stored: Stored): void {
    if (this.#unloaded.delete(id)) {
      this.#noteReplaced(id, stored);
      this.onLoaded(id, stored);
    }
    const saved = this.#saved.get(id);
    if (!saved || saved.state === 'confirmed') return;
    // Any other value was put there on purpose, as from a file, and is left alone.
    const isSaved = keyOf(stored) === keyOf({ found: true, value: saved.value });
    const isOutdated = !isSaved && (!stored.found || this.#replaced.get(id)?.includes(keyOf(stored)));
    if (!isOutdated) {
      saved.state = 'confirmed';
      saved.onConfirmed();
    } else if (saved.state === 'doubted') {
      saved.state = 'asked';
      this.shell.standardOutput('$prmSet')!({ id, value: saved.value });
      this.#ask(id);
    }
  }

  get #unsettled(): number[] {
    const unconfirmed = [...this.#saved].filter(([, { state }]) => state !== 'confirmed').map(([id]) => id);
    return [...new Set([...this.#unloaded, ...unconfirmed])];
  }

  #askAgain(): void {
    for (const saved of this.#saved.values()) if (saved.state === 'asked') saved.state = 'doubted';
    for (const id of this.#unsettled) this.#ask(id);
  }

  #ask(id: number): void {
    if (this.request.writable || this.#peer === undefined) this.request({ id });
  }

  #noteReplaced(id: number, stored: Stored): void {
    const keys = [...(this.#replaced.get(id) ?? []), keyOf(stored)];
    // The first stays, since it is what the database's file most likely holds.
    if (keys.length > MAX_REPLACED) keys.splice(1, 1);
    this.#replaced.set(id, keys);
  }
}
