import type { NewsExchange } from '../../../framework/index.js';
import { hashOf, readNews, writeNews } from './news-packets.js';
import { ahead } from './packets.js';
import type { LinkHubConfig } from './settings.js';

/** Tells the peer of the nodes on this side of the link, and repeats that until the peer has the latest edition. */
export class NewsTeller {
  #edition = 1;
  #unsent: Uint8Array[] = [];
  /** `sending`: pages are waiting. `sent`: the last left with `#stamp`. */
  #state: 'due' | 'sending' | 'sent' | 'heard' = 'due';
  #stamp = 0;

  constructor(
    private readonly subjects: readonly string[],
    private readonly exchange: NewsExchange,
    onDue: () => void,
  ) {
    const told = new Set(subjects);
    exchange.onNews(({ news }) => {
      if (!told.has(news.node)) return;
      this.#edition = (this.#edition % 0xffff_ffff) + 1;
      this.#state = 'due';
      onDue();
    });
  }

  get isDue(): boolean {
    return this.#state === 'due';
  }

  get awaitsReceipt(): boolean {
    return this.#state === 'sent';
  }

  /** The next page to transmit, if any is due. It is taken as sent with `stamp`. */
  next(stamp: number): Uint8Array | undefined {
    if (this.#state === 'due') {
      this.#unsent = writeNews(
        this.#edition,
        this.subjects.flatMap((node) => this.exchange.newsOf(node) ?? []),
      );
      this.#state = this.#unsent.length > 0 ? 'sending' : 'heard';
    }
    if (this.#state !== 'sending') return undefined;
    if (this.#unsent.length === 1) this.#state = 'sent';
    this.#stamp = stamp;
    return this.#unsent.shift();
  }

  /** Takes a status, which has the edition that the peer holds and the latest stamp that it has seen. */
  hear(edition: number, echo: number): void {
    if (this.subjects.length === 0) return;
    if (edition === this.#edition) this.#state = 'heard';
    else if (this.#state === 'heard' || (this.#state === 'sent' && ahead(echo, this.#stamp) >= 0)) this.#state = 'due';
  }

  repeat(): void {
    this.#state = 'due';
  }
}

/** Reports to this node what the peer tells of the nodes beyond the link, and that they are gone when the link is. */
export class NewsHearer {
  /** The edition of which every page has come since the link came up, or 0. */
  edition = 0;
  readonly #subjects: ReadonlyMap<number, string>;
  readonly #pages = new Set<number>();
  #newest: number | undefined;
  /** What this link adds to each node's `route`. */
  #route = 0;

  constructor(
    private readonly config: LinkHubConfig,
    private readonly exchange: NewsExchange,
  ) {
    this.#subjects = new Map(config.hearsOf.map((node) => [hashOf(node), node]));
  }

  /** Returns false if the packet makes no sense. */
  take(packet: Uint8Array): boolean {
    const news = readNews(packet);
    if (!news) return false;
    const { edition, page, pages, entries } = news;
    if (this.#newest !== undefined && ahead(edition, this.#newest) < 0) return true;
    if (edition !== this.#newest) this.#pages.clear();
    this.#newest = edition;
    this.#pages.add(page);
    if (this.#pages.size >= pages) this.edition = edition;
    for (const { hash, state, life, route, legacy, clock } of entries) {
      const node = this.#subjects.get(hash);
      if (node !== undefined)
        this.exchange.report({ node, state, life, route: (route + this.#route) >>> 0, legacy, clock });
    }
    return true;
  }

  /** A peer of version 1 tells nothing, so each node beyond it is taken to share the fate of its session. */
  presumeUp(session: number): void {
    for (const node of this.#subjects.values())
      this.exchange.report({ node, state: 'up', life: session, route: this.#route, legacy: true, clock: undefined });
  }

  sessionReplaced(session: number): void {
    this.#route = session;
    this.#newest = undefined;
  }

  linkWentDown(peerStopped: boolean): void {
    this.edition = 0;
    this.#pages.clear();
    for (const node of this.#subjects.values()) {
      // One that has said goodbye stays stopped, whatever becomes of the way there.
      const hasStopped = this.exchange.newsOf(node)?.state === 'stopped' || (peerStopped && node === this.config.peer);
      this.exchange.reportAbsent(node, hasStopped ? 'stopped' : 'down');
    }
  }

  /** Nodes that have never been heard of by now are down too. */
  giveUpWaiting(): void {
    for (const node of this.#subjects.values())
      if (!this.exchange.newsOf(node)) this.exchange.reportAbsent(node, 'down');
  }
}
