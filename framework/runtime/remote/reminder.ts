import type { Cancellable } from '../../component/clock.js';
import type { Shell } from '../shell.js';

const FIRST_MS = 2000;
const LONGEST_MS = 10_000;

/**
 * Asks another node again for what it still owes: at once when that node is back or calls to it may have been lost, and
 * otherwise ever less often. It asks nothing while the node is away, so that no questions pile up.
 */
export class Reminder {
  #timer: Cancellable | undefined;
  #waitMs = FIRST_MS;

  constructor(
    private readonly shell: Shell,
    private readonly peer: string,
    private readonly debt: { readonly isOwed: () => boolean; readonly ask: (cause: 'time' | 'peer') => void },
  ) {
    shell.whenStopped(() => this.#timer?.cancel());
    shell.node.peers.follow(peer, ({ news, change, disrupted }) => {
      if (news.state !== 'up' || (change === undefined && !disrupted)) return;
      this.#timer?.cancel();
      this.#waitMs = FIRST_MS;
      this.#remind('peer');
    });
  }

  /** Call it whenever something new is owed. */
  expect(): void {
    this.#timer ??= this.shell.node.time.after(this.#waitMs, () => this.#remind('time'));
  }

  #remind(cause: 'time' | 'peer'): void {
    this.#timer = undefined;
    if (this.shell.state === 'stopped' || !this.debt.isOwed()) {
      this.#waitMs = FIRST_MS;
      return;
    }
    if (this.shell.node.peers.isUp(this.peer)) this.debt.ask(cause);
    if (cause === 'time') this.#waitMs = Math.min(2 * this.#waitMs, LONGEST_MS);
    this.expect();
  }
}
