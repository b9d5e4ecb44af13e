import type { Clock } from '../../../framework/index.js';
import { fitted, type SimulatedDeviceFile } from '../devices/simulated-device-file.js';
import { i2cFailure, isAddress, type I2cBus, type I2cTransfer } from './i2c-bus.js';

/** A device on a simulated I2C bus. For a write and a read in one transfer, the two are called in turn. */
export interface I2cModel {
  write(data: Uint8Array): void;
  /** Bytes that it does not give are read as 0xff. */
  read(size: number): ArrayLike<number>;
}

export interface SimulatedI2c {
  /** Puts a model at an address, in place of any that is there, and gives it back. */
  attach<Model extends I2cModel>(address: number, model: Model): Model;
  detach(address: number): void;
}

/** Nine clocks at the standard 100 kHz. */
const MS_PER_BYTE = 0.09;

function durationMs({ write, readSize }: I2cTransfer): number {
  const written = write === undefined ? 0 : 1 + write.length;
  const read = readSize === undefined ? 0 : 1 + readSize;
  return (written + read) * MS_PER_BYTE;
}

export class SimulatedI2cBus implements SimulatedI2c {
  readonly #models = new Map<number, I2cModel>();

  constructor(private readonly file: SimulatedDeviceFile) {}

  attach<Model extends I2cModel>(address: number, model: Model): Model {
    if (!isAddress(address)) throw new RangeError(`An I2C address is from 0 to 0x7f, not ${address}`);
    this.#models.set(address, model);
    return model;
  }

  detach(address: number): void {
    this.#models.delete(address);
  }

  open(clock: Clock): I2cBus {
    const opening = this.file.open(clock, 'i2c');
    return {
      get present() {
        return opening.present;
      },
      close: () => Promise.resolve(),
      transfer: (transfer) => opening.operation(durationMs(transfer), () => this.#transfer(transfer)),
    };
  }

  #transfer({ address, write, readSize }: I2cTransfer): Uint8Array {
    const code = this.file.transferCode(address);
    const model = this.#models.get(address);
    if (code !== undefined || !model) throw i2cFailure(code ?? 'ENXIO');
    if (write !== undefined) model.write(Uint8Array.from(write));
    return readSize === undefined ? new Uint8Array(0) : fitted(model.read(readSize), readSize, 0xff);
  }
}
