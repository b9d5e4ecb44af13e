import type { Cancellable } from '../../component/clock.js';
import type { RemoteEnd } from '../../topology/model.js';
import type { Route } from '../outlet.js';
import type { Shell } from '../shell.js';

/** Over a link that can lose calls, a channel that is not written for this long is sent again. */
const REFRESH_MS = 5000;

/** Sends an instance's telemetry to another node, and sees to it that the latest value of each channel gets there. */
export class TelemetrySender {
  /** The latest call for each channel, by id. */
  readonly #latest = new Map<number, unknown>();
  /** The channels whose latest value has not been sent, longest waiting first. */
  readonly #owed = new Set<number>();
  readonly #sentSinceRefresh = new Set<number>();
  #replaced = 0;
  #waitingForRoom = false;
  #timer: Cancellable | undefined;

  constructor(
    private readonly shell: Shell,
    remote: RemoteEnd,
    private readonly link: Route,
  ) {
    shell.node.peers.follow(remote.node, ({ disrupted }) => {
      if (disrupted) this.#sendAgain([...this.#latest.keys()]);
    });
    if (remote.lossy) this.#refreshLater();
    shell.whenStopped(() => {
      this.#timer?.cancel();
      this.#replaced += this.#owed.size;
      this.#owed.clear();
      this.#reportReplaced();
    });
  }

  readonly output: Route = {
    deliver: (call) => {
      const { id } = call as { id: number };
      this.#sendOwed();
      if (this.#owed.has(id)) this.#replaced++;
      this.#latest.set(id, call);
      this.#sendAgain([id]);
    },
    hasRoom: () => true,
  };

  #sendAgain(ids: readonly number[]): void {
    for (const id of ids) this.#owed.add(id);
    this.#sendOwed();
    if (this.#owed.size > 0 && !this.#waitingForRoom) void this.#sendWithRoom();
  }

  #sendOwed(): void {
    for (const id of this.#owed) {
      if (!this.link.hasRoom(0)) return;
      this.#owed.delete(id);
      this.#sentSinceRefresh.add(id);
      this.link.deliver(this.#latest.get(id), 0);
    }
  }

  async #sendWithRoom(): Promise<void> {
    this.#waitingForRoom = true;
    while (this.#owed.size > 0) {
      await this.shell.node.pacer.until(() => this.link.hasRoom(0));
      this.#sendOwed();
    }
    this.#waitingForRoom = false;
    this.#reportReplaced();
  }

  /** Counts the replaced values as drops. Call it only once there is room, since the report needs the same link. */
  #reportReplaced(): void {
    const reason = 'the link had no room, so only the latest value of each channel was kept';
    this.shell.reportDrop({ port: '$tlm', unit: 'value', count: this.#replaced, reason });
    this.#replaced = 0;
  }

  #refreshLater(): void {
    this.#timer = this.shell.node.time.after(REFRESH_MS, () => {
      this.#sendAgain([...this.#latest.keys()].filter((id) => !this.#sentSinceRefresh.has(id)));
      this.#sentSinceRefresh.clear();
      this.#refreshLater();
    });
  }
}
