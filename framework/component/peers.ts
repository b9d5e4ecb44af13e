/** News of another node of the topology. */
export interface PeerChange {
  readonly node: string;
  /** `up`: it can be reached. `down`: it cannot. `restarted`: it can be reached, and is a new process. */
  readonly state: 'up' | 'down' | 'restarted';
}

/** @internal How the time that a node provides differs from its machine's. */
export interface ClockOffset {
  readonly base: number;
  readonly context: number;
  readonly microseconds: number;
}

/** @internal What links tell each other of one node. */
export interface NodeNews {
  readonly node: string;
  readonly state: 'up' | 'down' | 'stopped';
  /** Drawn by each process of the node. 0 until it has been heard. */
  readonly life: number;
  /** It changes whenever a link on the way there has given up calls, because one of its ends restarted. */
  readonly route: number;
  /** It, or a node on the way there, speaks only version 1 of the link protocol. */
  readonly legacy: boolean;
  readonly clock: ClockOffset | undefined;
}

/** @internal A link hub, as a carrier of letters. A letter passes from node to node with no connection, and may be lost. */
export interface Carrier {
  /** The nodes that are reached through it. */
  readonly leadsTo: readonly string[];
  /** The nodes that its peer reaches through it, and so may write to. */
  readonly acceptsFor: readonly string[];
  /** False where the link is closed to commands. */
  readonly carriesCommands: boolean;
  /** How long its peer may be silent. */
  readonly timeoutMs: number;
  send(letter: Uint8Array): void;
}

/** @internal Where a node's link hubs pool what they know. */
export interface NewsExchange {
  /** Also of this node itself. */
  newsOf(node: string): NodeNews | undefined;
  report(news: NodeNews): void;
  reportAbsent(node: string, state: 'down' | 'stopped'): void;
  onNews(listener: (update: { readonly news: NodeNews }) => void): void;
  addCarrier(carrier: Carrier): void;
  /** Returns false if the letter makes no sense, or may not come that way. The bytes are not kept. */
  takeLetter(letter: Uint8Array, from: Carrier): boolean;
}
