import type { Context, Output, PeerChange } from '../../framework/index.js';

type Host = Pick<Context<{ name: string; kind: 'passive' }>, 'clock' | 'topology' | 'signalRoom'>;

/** How long a receiver that can be reached may take nothing, before the others stop waiting for it. */
const PATIENCE_MS = 10_000;

/** One of several outputs that a single stream feeds. It holds up that stream only while it is worth waiting for. */
export class Branch {
  readonly #node: string | undefined;
  #nodeIsDown = false;
  #fullSince: number | undefined;
  #willLookAgain = false;

  constructor(
    private readonly host: Host,
    private readonly output: Pick<Output<never>, 'writable' | 'target'>,
  ) {
    this.#node = host.topology.instances.find(({ name }) => name === output.target)?.node;
  }

  /** `full`: wait for it. `given up`: it has no room, and its node is away or it has long taken nothing. */
  get state(): 'open' | 'full' | 'given up' {
    if (this.output.writable) {
      this.#fullSince = undefined;
      return 'open';
    }
    const { clock } = this.host;
    this.#fullSince ??= clock.now();
    const left = this.#fullSince + PATIENCE_MS - clock.now();
    if (this.#nodeIsDown || left <= 0) return 'given up';
    this.#lookAgainIn(left + 1);
    return 'full';
  }

  peerChanged({ node, state }: PeerChange): void {
    if (node !== this.#node) return;
    this.#nodeIsDown = state === 'down';
    this.#fullSince = undefined;
    this.host.signalRoom();
  }

  /** Wakes the stream's sender, which will then ask for the state. */
  #lookAgainIn(ms: number): void {
    if (this.#willLookAgain) return;
    this.#willLookAgain = true;
    this.host.clock.after(ms, () => {
      this.#willLookAgain = false;
      this.host.signalRoom();
    });
  }
}
