import type { Clock } from '../../../framework/index.js';
import { DeviceError } from '../devices/device.js';
import { fitted, type SimulatedDeviceFile } from '../devices/simulated-device-file.js';
import { USUAL_LIMIT_BYTES, checkSize, type SpiDevice, type SpiOptions } from './spi-device.js';

/** A simulated SPI device. It gets the bytes of one transfer, and gives those that it sends meanwhile. */
export type SpiModel = (
  sent: Uint8Array,
  settings: { readonly hz: number; readonly mode: number },
) => ArrayLike<number>;

export interface SimulatedSpi {
  /** Puts a model behind the chip select, in place of any that is there. Bytes that no model gives are read as 0. */
  attach(model: SpiModel): void;
  detach(): void;
}

export class SimulatedSpiDevice implements SimulatedSpi {
  #model: SpiModel | undefined;

  constructor(private readonly file: SimulatedDeviceFile) {}

  attach(model: SpiModel): void {
    this.#model = model;
  }

  detach(): void {
    this.#model = undefined;
  }

  open(clock: Clock, options: SpiOptions): SpiDevice {
    const opening = this.file.open(clock, 'spi');
    return {
      get present() {
        return opening.present;
      },
      close: () => Promise.resolve(),
      transfer: (data) => {
        checkSize(data.length, USUAL_LIMIT_BYTES);
        return opening.operation((data.length * 8 * 1000) / options.hz, () => this.#transfer(data, options));
      },
    };
  }

  #transfer(data: Uint8Array, { hz, mode }: SpiOptions): Uint8Array {
    const code = this.file.transferCode();
    if (code !== undefined) throw DeviceError.ofTransfer(code);
    return fitted(this.#model?.(Uint8Array.from(data), { hz, mode }) ?? [], data.length, 0);
  }
}
