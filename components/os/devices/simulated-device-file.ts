import type { Clock } from '../../../framework/index.js';
import { DeviceError, type Operation } from './device.js';

export const HARDWARE_FAULTS = ['unplugged', 'denied', 'io-error', 'timeout', 'no-answer'] as const;
export type HardwareFault = (typeof HARDWARE_FAULTS)[number];

const CODES: Partial<Record<HardwareFault, string>> = { 'io-error': 'EIO', timeout: 'ETIMEDOUT', 'no-answer': 'ENXIO' };

/** One opening of a simulated device. */
export interface Opening {
  readonly present: boolean;
  /** An operation that does all its work at one instant, after `ms` if it is run later. */
  operation<T>(ms: number, work: () => T): Operation<T>;
}

/** The file of a simulated device, and the faults that are switched on for it. */
export class SimulatedDeviceFile {
  /** The key is an I2C address, or undefined for the whole device. */
  readonly #transferCodes = new Map<number | undefined, string>();
  #unplugged = false;
  #denied = false;
  #timesUnplugged = 0;

  fail(fault: HardwareFault, address?: number): void {
    const code = CODES[fault];
    if (code !== undefined) {
      this.#transferCodes.set(address, code);
    } else if (fault === 'denied') {
      this.#denied = true;
    } else {
      this.#unplugged = true;
      this.#timesUnplugged++;
    }
  }

  repair(): void {
    this.#transferCodes.clear();
    this.#unplugged = false;
    this.#denied = false;
  }

  /** The code with which a transfer fails now, if it does. */
  transferCode(address?: number): string | undefined {
    return this.#transferCodes.get(address) ?? this.#transferCodes.get(undefined);
  }

  /** `group` is the one that a refusal names. */
  open(clock: Clock, group: string): Opening {
    if (this.#unplugged) throw DeviceError.missing();
    if (this.#denied) throw DeviceError.deniedOutside(group);
    const timesUnplugged = this.#timesUnplugged;
    const isPresent = (): boolean => timesUnplugged === this.#timesUnplugged;
    return {
      get present() {
        return isPresent();
      },
      operation<T>(ms: number, work: () => T): Operation<T> {
        const now = (): T => {
          if (!isPresent()) throw DeviceError.unplugged();
          return work();
        };
        return { now, later: () => clock.sleep(ms).then(now) };
      },
    };
  }
}

/** Exactly `size` bytes of what a model gave. The rest are `idle`, as on a wire that nothing drives. */
export function fitted(given: ArrayLike<number>, size: number, idle: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) => given[index] ?? idle);
}
