import { resolve } from 'node:path';
import type { Simulation } from '../../framework/index.js';
import { HARDWARE_FAULTS, SimulatedDeviceFile, type HardwareFault } from './devices/simulated-device-file.js';
import { lineKey } from './gpio/gpio-line.js';
import { SimulatedWire, type SimulatedLine } from './gpio/simulated-wire.js';
import { SimulatedI2cBus, type SimulatedI2c } from './i2c/simulated-bus.js';
import { SimulatedSpiDevice, type SimulatedSpi } from './spi/simulated-device.js';

/** What the simulated GPIO, I2C and SPI drivers are wired to. Every device exists, under the path that a driver gives. */
export interface SimulatedHardware {
  /** Name the line as its driver does: a name and a number are different lines. */
  line(chip: string, line: number | string): SimulatedLine;
  i2c(device: string): SimulatedI2c;
  spi(device: string): SimulatedSpi;
  /** Switches a fault on, for a chip, a bus or a device. On an I2C bus, a fault of transfers can be for one `address`. */
  fail(device: string, fault: HardwareFault, options?: { readonly address?: number }): void;
  /** Switches off the faults of one device, or of all. */
  repair(device?: string): void;
}

function kept<T>(known: Map<string, T>, key: string, make: () => T): T {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}

/** The simulated hardware as its drivers see it, with the means to open each device. */
class SimulatedBoard implements SimulatedHardware {
  readonly #files = new Map<string, SimulatedDeviceFile>();
  readonly #wires = new Map<string, SimulatedWire>();
  readonly #buses = new Map<string, SimulatedI2cBus>();
  readonly #spiDevices = new Map<string, SimulatedSpiDevice>();

  file(path: string): SimulatedDeviceFile {
    return kept(this.#files, resolve(path), () => new SimulatedDeviceFile());
  }

  line(chip: string, line: number | string): SimulatedWire {
    return kept(this.#wires, `${resolve(chip)}\0${lineKey(line)}`, () => new SimulatedWire());
  }

  i2c(device: string): SimulatedI2cBus {
    return kept(this.#buses, resolve(device), () => new SimulatedI2cBus(this.file(device)));
  }

  spi(device: string): SimulatedSpiDevice {
    return kept(this.#spiDevices, resolve(device), () => new SimulatedSpiDevice(this.file(device)));
  }

  fail(device: string, fault: HardwareFault, { address }: { readonly address?: number } = {}): void {
    if (!HARDWARE_FAULTS.includes(fault))
      throw new TypeError(`There is no fault "${fault}". The faults are ${HARDWARE_FAULTS.join(', ')}.`);
    if (address !== undefined && (fault === 'unplugged' || fault === 'denied'))
      throw new TypeError(`The fault "${fault}" is for a whole bus. For one address, use "no-answer".`);
    this.file(device).fail(fault, address);
  }

  repair(device?: string): void {
    const files = device === undefined ? this.#files.values() : [this.file(device)];
    for (const file of files) file.repair();
  }
}

interface InSimulation {
  readonly simulation?: Simulation | undefined;
}

let boardOfProcess: SimulatedBoard | undefined;

export function simulatedBoard({ simulation }: InSimulation): SimulatedBoard {
  if (simulation) return simulation.shared(SimulatedBoard);
  boardOfProcess ??= new SimulatedBoard();
  return boardOfProcess;
}

/** For a component's context, the hardware of its simulation. Otherwise, what this process's `sim` drivers use. */
export function simulatedHardware(context: InSimulation = {}): SimulatedHardware {
  return simulatedBoard(context);
}
