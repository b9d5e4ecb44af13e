import { HANDSHAKE_PATIENCE, type LinkHubConfig } from './settings.js';

/** How long the peer has been silent. Beats are counted, not time, so that a stall in this process is not taken for it. */
export class Silence {
  #beats = 0;
  /** While `greeting`, the next packet can take a round trip. Once `steady`, they come at the pace of the heartbeat. */
  #phase: 'greeting' | 'steady' = 'steady';

  constructor(private readonly config: LinkHubConfig) {}

  restart(phase = this.#phase): void {
    this.#beats = 0;
    this.#phase = phase;
  }

  /** Counts one heartbeat. If that makes the silence too long, gives the limit that was passed and counts anew. */
  beat(): number | undefined {
    const { heartbeatMs, timeoutMs } = this.config;
    const limitMs = this.#phase === 'greeting' ? HANDSHAKE_PATIENCE * timeoutMs : timeoutMs;
    this.#beats++;
    if (this.#beats * heartbeatMs <= limitMs) return undefined;
    this.#beats = 0;
    return limitMs;
  }
}
