import { MemoryQueue } from '../../../framework/io/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import type { Paced } from '../../common/retry.js';
import type { HubContext } from './definition.js';
import type { HubFaults } from './faults.js';
import { HUB_INPUTS, type HubFormat } from './hub-message.js';
import { Pace } from './pace.js';

/** Senders that pace themselves stop at this many, so that others' messages do not wait long behind theirs. */
const SHORT_BACKLOG = 32;
/** The rest of the time for stopping is the driver's. */
const STOP_GRACE_MS = 1000;
const AWAY = 'the peer is away';

/**
 * Where messages wait for their turn in a hub that has a pace, or that drops while its peer is away. It passes one on
 * only when the driver can take it, since a framer would otherwise collect them and send them all at once.
 */
export class Backlog {
  readonly #context: HubContext;
  readonly #format: HubFormat;
  readonly #faults: HubFaults;
  readonly #messages: MemoryQueue;
  readonly #pace: Pace | undefined;
  readonly #driver: Paced;
  /** Each must have room before a message can leave. */
  readonly #gates: readonly Paced[];
  readonly #pumpWhenReady: (gate: Paced) => void;
  #state: 'idle' | 'sending' | 'waiting' = 'idle';
  /** The driver has had room since its last connection ended. If it has none now, it is only busy. */
  #isConnected = false;
  #onEmpty: (() => void) | undefined;

  constructor(context: HubContext, format: HubFormat, faults: HubFaults) {
    const { config, out, clock, contain } = context;
    this.#context = context;
    this.#format = format;
    this.#faults = faults;
    this.#messages = new MemoryQueue(config.backlogBytes);
    this.#pace = config.pace && new Pace(config.pace, clock, () => this.#pump());
    this.#driver = out.driverRoom.connected ? out.driverRoom : out.toBufferDriver;
    this.#gates = [this.#driver, out.toBufferDriver, out.allocate];
    this.#pumpWhenReady = contain('toBufferDriver', async (gate: Paced) => {
      await gate.ready();
      this.#state = 'idle';
      this.#pump();
    });
  }

  /** True while there is room for a quarter of `backlogBytes`, so a message up to that size is sure to be taken. */
  get hasRoom(): boolean {
    return this.#messages.size < SHORT_BACKLOG && this.#messages.fits(this.#messages.maxBytes >> 2);
  }

  add(type: number, port: number, payload: Uint8Array): void {
    const from = HUB_INPUTS[type]!;
    if (this.#context.config.whileAway === 'drop' && this.#isAway())
      return this.#context.reportDrop({ port: from, unit: 'message', reason: AWAY });
    const message = this.#messages.allocate(this.#format.headerBytes + payload.length);
    if (!message) return this.#faults.drop(from, 'NO_ROOM', 'it does not fit the backlog', `${payload.length} bytes`);
    this.#format.write(message, type, port, payload);
    this.#messages.commit();
    this.#pump();
  }

  connectionEnded(): void {
    this.#isConnected = false;
    if (this.#context.config.whileAway === 'drop') this.#discard(AWAY);
  }

  /** Goes on at its pace for a short while, and counts the rest. */
  async finish(deadline: AbortSignal): Promise<void> {
    if (!this.#messages.empty && !this.#isAway()) {
      const emptied = new AbortController();
      this.#onEmpty = () => emptied.abort();
      await this.#context.clock.sleep(STOP_GRACE_MS, AbortSignal.any([deadline, emptied.signal]));
    }
    this.#discard('still unsent at stop');
  }

  #isAway(): boolean {
    this.#isConnected ||= this.#driver.writable;
    return !this.#isConnected;
  }

  #pump(): void {
    if (this.#state !== 'idle') return;
    this.#state = 'sending';
    let closed: Paced | undefined;
    try {
      closed = this.#sendWhatCanGo();
    } finally {
      this.#state = closed ? 'waiting' : 'idle';
    }
    if (closed) this.#pumpWhenReady(closed);
    if (this.#messages.empty) this.#onEmpty?.();
  }

  /** Gives the gate that stopped it, if one did. */
  #sendWhatCanGo(): Paced | undefined {
    while (!this.#messages.empty && this.#pace?.allows !== false) {
      const closed = this.#gates.find((gate) => !gate.writable);
      if (closed) return closed;
      this.#isConnected = true;
      this.#sendOldest();
      this.#context.signalRoom();
    }
    return undefined;
  }

  #sendOldest(): void {
    const { out } = this.#context;
    const message = this.#messages.peek()!;
    const size = message.length;
    const buffer = out.allocate({ size });
    if (!buffer.valid) {
      const from = inputOf(message);
      this.#messages.release();
      return this.#faults.noBuffer(from, size - this.#format.headerBytes);
    }
    buffer.size = size;
    buffer.memory.set(message);
    this.#messages.release();
    out.toBufferDriver({ buffer });
    this.#pace?.count();
  }

  #discard(reason: string): void {
    // A report may come back through this hub, so the backlog is emptied before any is made.
    const counts = new Map<string, number>();
    while (!this.#messages.empty) {
      const port = inputOf(this.#messages.peek()!);
      counts.set(port, (counts.get(port) ?? 0) + 1);
      this.#messages.release();
    }
    for (const [port, count] of counts) this.#context.reportDrop({ port, unit: 'message', count, reason });
    this.#context.signalRoom();
    this.#onEmpty?.();
  }
}

function inputOf(message: Uint8Array): string {
  return HUB_INPUTS[readUnsigned(message, 0, 4)]!;
}
