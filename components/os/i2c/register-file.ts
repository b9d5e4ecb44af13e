import type { I2cModel } from './simulated-bus.js';

const REGISTERS = 256;

/**
 * The commonest kind of I2C device: 256 registers of a byte each. The first byte of a write chooses a register, and
 * each byte that is written or read after that moves on to the next.
 */
export class RegisterFile implements I2cModel {
  readonly registers = new Uint8Array(REGISTERS);
  /** Called after the bus has written a register. */
  onWrite: ((register: number, value: number) => void) | undefined;
  /** Called before each read, with its first register. */
  onRead: ((register: number) => void) | undefined;
  #selected = 0;

  /** `initial` gives values by register. The others are 0. */
  constructor(private readonly initial: Readonly<Record<number, number>> = {}) {
    this.reset();
  }

  /** Gives every register its first value again, as a loss of power would. */
  reset(): void {
    this.registers.fill(0);
    this.#selected = 0;
    for (const [register, value] of Object.entries(this.initial)) this.registers.set([value], Number(register));
  }

  write(data: Uint8Array): void {
    this.#selected = data[0] ?? this.#selected;
    for (const value of data.subarray(1)) {
      const register = this.#next();
      this.registers[register] = value;
      this.onWrite?.(register, value);
    }
  }

  read(size: number): Uint8Array {
    this.onRead?.(this.#selected);
    return Uint8Array.from({ length: size }, () => this.registers[this.#next()]!);
  }

  #next(): number {
    const register = this.#selected;
    this.#selected = (register + 1) % REGISTERS;
    return register;
  }
}
