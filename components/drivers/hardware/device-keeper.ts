import { reportChanges } from '../../common/telemetry-period.js';
import { DeviceError, type Device, type Operation } from '../../os/devices/device.js';
import type { HardwareContext } from './hardware-parts.js';

/** What an operation came to. */
export type Outcome<T> =
  | { readonly status: 'done'; readonly value: T }
  // The device is not open, for that reason.
  | { readonly status: 'closed'; readonly error: DeviceError }
  | { readonly status: 'failed'; readonly error: DeviceError };

export interface Job<D, T> {
  /** The part of the device that it is for, such as an address. Each part's failures are reported separately. */
  readonly part?: string;
  begin(device: D): Operation<T>;
}

/** A driver's own counters, which are reported together with the keeper's. */
interface Counters {
  /** Differs whenever one of them does. */
  version(): number;
  report(): void;
}

/** More than an I2C bus has addresses. */
const REMEMBERED_PARTS = 256;
/** The kernel logs each refusal of a setting, and only another device would take it. */
const RETRY_REFUSED_MS = 10_000;

/** Keeps a device open and runs operations on it. A cause of failure is logged once, for as long as it lasts. */
export class DeviceKeeper<D extends Device> {
  #device: D | undefined;
  #whyClosed = new DeviceError('unavailable', 'its driver is not running');
  #closing: Promise<void> | undefined;
  readonly #causes = new Map<string | undefined, string>();
  #notBefore = -Infinity;
  #errors = 0;
  #stopWatching: (() => void) | undefined;

  constructor(
    private readonly context: HardwareContext,
    /** What events call the device. */
    private readonly name: string,
    private readonly counters: Counters,
  ) {}

  /** Tries `open` at once, and then again whenever the device is not open. */
  start(open: () => D): void {
    const { clock, config, tlm } = this.context;
    const reportIfChanged = reportChanges(
      clock,
      config.telemetryMs,
      () => this.#errors + this.counters.version(),
      () => {
        tlm.Errors(this.#errors >>> 0);
        this.counters.report();
      },
    );
    const timer = clock.every(config.retryMs, () => this.#check(open));
    this.#stopWatching = () => {
      timer.cancel();
      reportIfChanged();
    };
    this.#check(open);
    if (!this.#device) tlm.Open(false);
  }

  async stop(): Promise<void> {
    this.#stopWatching?.();
    this.#close(new DeviceError('unavailable', 'its driver has stopped'));
    await this.#closing;
  }

  now<T>(job: Job<D, T>): Outcome<T> {
    const device = this.#device;
    if (!device) return this.#closed();
    try {
      return this.#done(job, job.begin(device).now());
    } catch (error) {
      return this.#failed(device, job, error);
    }
  }

  async later<T>(job: Job<D, T>): Promise<Outcome<T>> {
    const device = this.#device;
    if (!device) return this.#closed();
    try {
      return this.#done(job, await job.begin(device).later());
    } catch (error) {
      return this.#failed(device, job, error);
    }
  }

  /** Gives up a device that has failed, so that it is opened afresh. */
  lose(device: D, error: DeviceError): void {
    if (device !== this.#device) return;
    this.#close(error);
    this.context.log.Closed({ device: this.name, cause: error.message });
    this.context.tlm.Open(false);
  }

  #check(open: () => D): void {
    if (this.#device) {
      if (!this.#device.present) this.lose(this.#device, DeviceError.unplugged());
      return;
    }
    if (this.#closing || this.context.clock.now() < this.#notBefore) return;
    try {
      this.#device = open();
    } catch (error) {
      if (!(error instanceof DeviceError)) throw error;
      return this.#notOpened(error);
    }
    this.context.log.Opened({ device: this.name });
    this.context.tlm.Open(true);
  }

  #notOpened(error: DeviceError): void {
    const earlier = this.#whyClosed;
    this.#whyClosed = error;
    if (error.fault === 'setting refused') this.#notBefore = this.context.clock.now() + RETRY_REFUSED_MS;
    const isStillMissing = error.fault === 'missing' && earlier.fault === 'missing';
    if (isStillMissing || error.message === earlier.message) return;
    this.context.log.OpenError({ device: this.name, cause: error.message });
  }

  #close(why: DeviceError): void {
    const device = this.#device;
    this.#device = undefined;
    this.#whyClosed = why;
    this.#causes.clear();
    if (device) this.#closing = device.close().finally(() => (this.#closing = undefined));
  }

  #done<T>({ part }: Job<D, T>, value: T): Outcome<T> {
    this.#causes.delete(part);
    return { status: 'done', value };
  }

  #closed(): Outcome<never> {
    this.#errors++;
    return { status: 'closed', error: this.#whyClosed };
  }

  #failed<T>(device: D, { part }: Job<D, T>, error: unknown): Outcome<never> {
    if (!(error instanceof DeviceError)) throw error;
    // Not every controller says so when it has been unplugged.
    if (device === this.#device && (error.fault === 'missing' || !device.present))
      this.lose(device, DeviceError.unplugged());
    if (device !== this.#device) return this.#closed();

    this.#errors++;
    if (this.#causes.get(part) !== error.message) {
      if (this.#causes.size === REMEMBERED_PARTS) this.#causes.clear();
      this.#causes.set(part, error.message);
      this.context.log.TransferError({ device: part ? `${this.name} ${part}` : this.name, cause: error.message });
    }
    return { status: 'failed', error };
  }
}
