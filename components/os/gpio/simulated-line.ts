import type { Cancellable, Clock } from '../../../framework/index.js';
import type { Logic, RawTime } from '../../common/gpio-ports.js';
import { DeviceError, type Operation } from '../devices/device.js';
import type { Opening, SimulatedDeviceFile } from '../devices/simulated-device-file.js';
import { EDGES_PER_TURN, WAITING_EDGES, holderName, type Edge, type GpioLine, type LineOptions } from './gpio-line.js';
import type { Claim, SimulatedWire } from './simulated-wire.js';

interface Owner {
  readonly name: string;
  readonly node: string;
  readonly clock: Clock;
}

const PULLS: Partial<Record<LineOptions['bias'], Logic>> = { 'pull-up': 'HIGH', 'pull-down': 'LOW' };

/** Does for a simulated wire what the kernel does for a real one: polarity, debouncing and a queue of edges. */
export class SimulatedGpioLine implements GpioLine {
  readonly #clock: Clock;
  readonly #opening: Opening;
  readonly #claim: Claim;
  readonly #waiting: Edge[] = [];
  #state: 'opening' | 'open' | 'closed' = 'opening';
  /** The value after debouncing. */
  #active: boolean;
  #sequence = 0;
  #debouncing: Cancellable | undefined;
  #wake: (() => void) | undefined;

  constructor(
    private readonly chip: SimulatedDeviceFile,
    private readonly wire: SimulatedWire,
    { name, node, clock }: Owner,
    private readonly options: LineOptions,
  ) {
    this.#clock = clock;
    this.#opening = chip.open(clock, 'gpio');
    this.#claim = {
      node,
      instance: name,
      holder: holderName(name),
      pull: PULLS[options.bias],
      isValid: () => this.present,
      notice: () => this.#notice(),
    };
    wire.claim(this.#claim, options.mode === 'output' ? this.#levelOf(options.defaultState === 'HIGH') : undefined);
    this.#active = this.#isActive();
    this.#state = 'open';
  }

  get present(): boolean {
    return this.#opening.present;
  }

  read(): Operation<boolean> {
    return this.#operation(() => this.#active);
  }

  write(active: boolean): Operation<void> {
    return this.#operation(() => this.wire.output(this.#claim, this.#levelOf(active)));
  }

  async edges(): Promise<Edge[] | undefined> {
    if (this.#waiting.length === 0 && this.#state === 'open') await new Promise<void>((wake) => (this.#wake = wake));
    // Through the node's own clock, which stands still if the node has been killed.
    await this.#clock.sleep(0);
    return this.#state === 'open' ? this.#waiting.splice(0, EDGES_PER_TURN) : undefined;
  }

  close(): Promise<void> {
    this.#state = 'closed';
    this.#debouncing?.cancel();
    this.#wake?.();
    this.wire.release(this.#claim);
    return Promise.resolve();
  }

  #operation<T>(work: () => T): Operation<T> {
    return this.#opening.operation(0, () => {
      const code = this.chip.transferCode();
      if (code !== undefined) throw DeviceError.ofTransfer(code);
      return work();
    });
  }

  #levelOf(active: boolean): Logic {
    return active === this.options.activeLow ? 'LOW' : 'HIGH';
  }

  #isActive(): boolean {
    return this.wire.level === this.#levelOf(true);
  }

  #notice(): void {
    if (this.#state !== 'open' || !this.present) return;
    if (this.options.debounceMs === 0) return this.#sample();
    this.#debouncing?.cancel();
    this.#debouncing = this.#clock.after(this.options.debounceMs, () => this.#sample());
  }

  #sample(): void {
    const active = this.#isActive();
    if (active === this.#active) return;
    this.#active = active;
    const { mode } = this.options;
    if (mode !== 'both' && mode !== (active ? 'rising' : 'falling')) return;
    this.#sequence = (this.#sequence + 1) >>> 0;
    if (this.#waiting.length === WAITING_EDGES) this.#waiting.shift();
    this.#waiting.push({ active, time: this.#time(), sequence: this.#sequence });
    this.#wake?.();
  }

  #time(): RawTime {
    if (this.options.edgeClock === 'realtime') {
      const { seconds, microseconds } = this.#clock.time();
      return { seconds, nanoseconds: microseconds * 1000 };
    }
    const ms = this.#clock.now();
    return { seconds: Math.floor(ms / 1000), nanoseconds: Math.floor((ms % 1000) * 1e6) };
  }
}
