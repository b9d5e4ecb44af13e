/** How much longer than two round trips the data in flight may take. An urgent call can wait behind all of it. */
const BACKLOG_MS = 250;
/** What a datagram holds. Smaller packets would only add headers. */
const SMALLEST_PACKET = 1200;
const SMALLEST_FLIGHT = 2 * SMALLEST_PACKET;
const PACKETS_PER_FLIGHT = 4;

/**
 * How many bytes may be in flight, judged by how long packets take to be acknowledged. On a slow line, more would only
 * wait in the system's buffers, where no call can overtake another.
 */
export class FlightLimit {
  bytes = SMALLEST_FLIGHT;
  latestTripMs = 0;
  #shortestTripMs = Infinity;

  constructor(private readonly largestPacket: number) {}

  get packetBytes(): number {
    return Math.min(this.largestPacket, Math.max(SMALLEST_PACKET, Math.floor(this.bytes / PACKETS_PER_FLIGHT)));
  }

  /** A packet has arrived, which was the last of `flightBytes` when it was sent `tripMs` ago. */
  measure(flightBytes: number, tripMs: number): void {
    this.latestTripMs = tripMs;
    this.#shortestTripMs = Math.min(this.#shortestTripMs, tripMs);
    const allowedMs = 2 * this.#shortestTripMs + BACKLOG_MS;
    const wouldFit = (flightBytes * allowedMs) / Math.max(tripMs, 0.01);
    // A trip that was in time shows only that at least so much fits, since the flight may have been small.
    if (tripMs > allowedMs || wouldFit > this.bytes) this.bytes = Math.max(SMALLEST_FLIGHT, wouldFit);
  }

  /** The next connection may take another way. */
  forget(): void {
    this.bytes = SMALLEST_FLIGHT;
    this.latestTripMs = 0;
    this.#shortestTripMs = Infinity;
  }
}
