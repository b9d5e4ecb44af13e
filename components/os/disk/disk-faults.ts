import { resolve, sep } from 'node:path';
import { systemError } from './disk-errors.js';

/** What an operation does to a disk. To `grow` is to need more room. */
export type Access = 'read' | 'change' | 'grow';

const FAULTS = {
  full: { code: 'ENOSPC', refuses: ['grow'] },
  readOnly: { code: 'EROFS', refuses: ['change', 'grow'] },
  removed: { code: 'ENODEV', refuses: ['read', 'change', 'grow'] },
  ioError: { code: 'EIO', refuses: ['read', 'change', 'grow'] },
} satisfies Record<string, { code: string; refuses: Access[] }>;

/** A way in which the simulated disk can be made to fail. */
export type DiskFault = keyof typeof FAULTS;

export interface FaultOptions {
  /** The folder or file that fails. Default: everything. */
  readonly under?: string;
  /** How many more operations succeed before the fault begins. Default: 0. */
  readonly after?: number;
  /** How many operations it refuses before it ends. Default: all, until `repair()`. */
  readonly times?: number;
}

interface ActiveFault {
  readonly fault: DiskFault;
  readonly under: string;
  /** The number of the first operation that it affects. */
  readonly from: number;
  timesLeft: number;
}

export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function requireCount(name: string, value: number): void {
  const isCount = value === Infinity || (Number.isInteger(value) && value >= 0);
  if (!isCount) throw new RangeError(`${name} must be a whole number from 0, not ${value}.`);
}

/** The faults that a test has switched on, and the count of operations that times them. */
export class DiskFaults {
  operations = 0;
  #active: ActiveFault[] = [];

  add(fault: DiskFault, { under = sep, after = 0, times = Infinity }: FaultOptions = {}): void {
    if (!Object.hasOwn(FAULTS, fault))
      throw new RangeError(`There is no disk fault "${fault}". The faults are ${Object.keys(FAULTS).join(', ')}.`);
    requireCount('after', after);
    requireCount('times', times);
    this.#active.push({ fault, under: resolve(under), from: this.operations + after, timesLeft: times });
  }

  clear(): void {
    this.#active = [];
  }

  /** Whether the next operation on an absolute path would find its disk full. */
  isFull(path: string): boolean {
    return this.#on([path]).some(({ fault }) => fault === 'full');
  }

  /** Counts one operation on absolute paths, and throws if a fault refuses it. */
  admit(access: Access, ...paths: string[]): void {
    const refusing = this.#on(paths).find(({ fault }) => (FAULTS[fault].refuses as Access[]).includes(access));
    this.operations++;
    if (!refusing) return;
    refusing.timesLeft--;
    throw systemError(FAULTS[refusing.fault].code);
  }

  #on(paths: string[]): ActiveFault[] {
    return this.#active.filter(
      ({ under, from, timesLeft }) =>
        this.operations >= from && timesLeft > 0 && paths.some((path) => isWithin(under, path)),
    );
  }
}
