import type { Carrier, ClockOffset, NewsExchange, NodeNews, PeerChange } from '../../component/peers.js';

export interface PeerUpdate {
  readonly news: NodeNews;
  /** What components are told, if anything. */
  readonly change: PeerChange['state'] | undefined;
  /** The node is up, and calls that were sent to it earlier may have been lost. */
  readonly disrupted: boolean;
}

type Listener = (update: PeerUpdate) => void;

/** What this node knows of the others. Its link hubs report here, and the patterns and components listen. */
export class Peers implements NewsExchange {
  readonly carriers: Carrier[] = [];
  /** The node's runtime sets this, to take the letters of direct commands. */
  takeLetter: NewsExchange['takeLetter'] = () => false;
  readonly #news = new Map<string, NodeNews>();
  readonly #followers = new Map<string, Listener[]>();
  readonly #listeners: Listener[] = [];

  constructor(
    private readonly ownName: string,
    readonly life: number,
  ) {
    this.#news.set(ownName, { node: ownName, state: 'up', life, route: 0, legacy: false, clock: undefined });
  }

  newsOf(node: string): NodeNews | undefined {
    return this.#news.get(node);
  }

  isUp(node: string): boolean {
    return this.#news.get(node)?.state === 'up';
  }

  /** Each other node that there has been news of, as a component that starts now should be told. */
  get current(): PeerChange[] {
    const others = [...this.#news.values()].filter(({ node }) => node !== this.ownName);
    return others.map(({ node, state }) => ({ node, state: state === 'up' ? 'up' : 'down' }));
  }

  onNews(listener: Listener): void {
    this.#listeners.push(listener);
  }

  addCarrier(carrier: Carrier): void {
    this.carriers.push(carrier);
  }

  follow(node: string, listener: Listener): void {
    const followers = this.#followers.get(node) ?? [];
    followers.push(listener);
    this.#followers.set(node, followers);
  }

  report(news: NodeNews): void {
    if (news.state !== 'up') return this.reportAbsent(news.node, news.state);
    const before = this.#news.get(news.node);
    if (JSON.stringify(before) === JSON.stringify(news)) return;
    const restarted = before !== undefined && before.life !== 0 && before.life !== news.life;
    const arrived = before?.state === 'up' ? undefined : 'up';
    const disrupted = restarted || news.route !== (before?.route ?? 0);
    this.#publish({ news, change: restarted ? 'restarted' : arrived, disrupted });
  }

  /** Marks a node as away. What was last heard of it is kept, to be compared with what is heard next. */
  reportAbsent(node: string, state: 'down' | 'stopped'): void {
    const before = this.#news.get(node);
    if (before?.state === state) return;
    const heard = before ?? { node, life: 0, route: 0, legacy: false, clock: undefined };
    const change = before === undefined || before.state === 'up' ? 'down' : undefined;
    this.#publish({ news: { ...heard, state }, change, disrupted: false });
  }

  setOwnClock(clock: ClockOffset): void {
    const news = { ...this.#news.get(this.ownName)!, clock };
    this.#publish({ news, change: undefined, disrupted: false });
  }

  #publish(update: PeerUpdate): void {
    const { node } = update.news;
    this.#news.set(node, update.news);
    for (const follower of this.#followers.get(node) ?? []) follower(update);
    for (const listener of this.#listeners) listener(update);
  }
}
