import { z } from 'zod';
import type { RawTime } from '../../common/gpio-ports.js';
import { filePath } from '../../common/settings.js';
import { DeviceError, type Device, type Operation } from '../devices/device.js';

/** How many edges can wait for each line, which is the most that the kernel allows. Then the oldest is lost. */
export const WAITING_EDGES = 1024;
/** How many edges are taken before the rest of the event loop gets its turn. */
export const EDGES_PER_TURN = 64;

export const lineOptions = {
  chip: filePath.default('/dev/gpiochip0'),
  line: z.union([z.int().min(0).max(65_535), z.string().min(1).max(31)], 'expected the number or the name of a line'),
  mode: z.enum(['output', 'input', 'rising', 'falling', 'both']),
  defaultState: z.enum(['LOW', 'HIGH']).default('LOW'),
  activeLow: z.boolean().default(false),
  bias: z.enum(['as-is', 'pull-up', 'pull-down', 'disabled']).default('as-is'),
  debounceMs: z.number().min(0).max(10_000).default(0),
  edgeClock: z.enum(['realtime', 'monotonic']).default('realtime'),
};
export type LineOptions = z.output<z.ZodObject<typeof lineOptions>>;

export interface Edge {
  readonly active: boolean;
  readonly time: RawTime;
  /** Counts the line's edges from 1, lost ones included, and wraps at 32 bits. */
  readonly sequence: number;
}

/** A line that this process holds. Its values are logical: with `activeLow`, true is a low voltage. */
export interface GpioLine extends Device {
  read(): Operation<boolean>;
  write(active: boolean): Operation<void>;
  /** Waits for edges, and takes up to EDGES_PER_TURN of them. Gives undefined once the line is closed. */
  edges(): Promise<Edge[] | undefined>;
}

export function detectsEdges({ mode }: LineOptions): boolean {
  return mode !== 'output' && mode !== 'input';
}

/** A number can come as text, from a variable or the command line. */
export function lineKey(line: number | string): number | string {
  return typeof line === 'string' && /^\d+$/.test(line) ? Number(line) : line;
}

/** The name under which an instance holds its line, as `gpioinfo` shows it. The kernel keeps 31 bytes. */
export function holderName(instance: string): string {
  return `tprime:${instance}`.slice(0, 31);
}

export function lineInUse(holder: string): DeviceError {
  return new DeviceError('unavailable', `it is in use by ${holder === '' ? 'the kernel' : `"${holder}"`}`);
}
