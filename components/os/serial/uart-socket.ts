import { isMainThread } from 'node:worker_threads';
import { z } from 'zod';
import { filePath, milliseconds } from '../../common/settings.js';
import { loadOptional } from '../optional-package.js';
import { failure, type SocketFailure } from '../sockets/socket.js';
import { LINGER_MS, StreamConnection } from '../sockets/stream-connection.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import { claimPort, type PortClaim } from './port-claim.js';
import { SerialStream, type SerialHandle } from './serial-stream.js';

export const lineOptions = {
  baud: z
    .int()
    .min(50)
    .max(2 ** 31 - 1)
    .default(115_200),
  parity: z.enum(['none', 'odd', 'even']).default('none'),
  flowControl: z.enum(['none', 'hardware']).default('none'),
};

export const uartOptions = { device: filePath, ...lineOptions, sendTimeoutMs: milliseconds.default(0) };
type UartOptions = z.output<z.ZodObject<typeof uartOptions>>;

/** How many times slower than 9,600 baud a line is, or 1. Times that suit faster lines are stretched by this. */
export const slownessOf = (baud: number): number => Math.max(1, 9600 / baud);

/** Leaves a node the time to finish its stop. */
const MAX_LINGER_MS = 2000;
/** The two ends of a line can differ by about this much before bytes are misread. */
const RATE_TOLERANCE = 0.03;
const HELD: SocketFailure = { status: 'FAILED_TO_OPEN', cause: 'another program has it open' };

interface UartObserver {
  /** Closing had to throw away bytes that the system had taken. */
  readonly discarded: () => void;
  /** The device cannot do the rate that was asked for, and the system has chosen this one. */
  readonly otherRate: (baud: number) => void;
}

/** serialport gives only a sentence, such as "Error: Permission denied, cannot open /dev/ttyS0". */
function openFailure(error: unknown): SocketFailure {
  const { cause } = failure('FAILED_TO_OPEN', error);
  if (/cannot lock|resource busy/i.test(cause)) return HELD;
  if (/inappropriate ioctl/i.test(cause)) return { status: 'FAILED_TO_SET_OPTIONS', cause: 'it is not a serial port' };
  const system = /^Error: (.*), cannot open/.exec(cause)?.[1];
  if (system === undefined) return { status: 'FAILED_TO_SET_OPTIONS', cause: cause.replace(/^Error:? /, '') };
  return { status: 'FAILED_TO_OPEN', cause: system.toLowerCase() };
}

/** Throws an error that says why serial ports cannot be used in this process. */
export async function loadSerialport(): Promise<typeof import('serialport').SerialPort.binding> {
  if (!isMainThread) throw new Error('a UART cannot be used in a worker thread, where serialport aborts the process');
  return (await loadOptional('a UART', 'serialport', () => import('serialport'))).SerialPort.binding;
}

/** A serial port: 8 data bits, 1 stop bit, raw. Each opening has a new handle, so nothing stale is sent. */
export class UartSocket extends StreamSocket {
  readonly #options: UartOptions;
  readonly #observer: UartObserver;
  /** Resolves once the previous connection has given up the device's lock. */
  #released: Promise<void> | undefined;

  constructor(options: UartOptions, observer: UartObserver) {
    super();
    this.#options = options;
    this.#observer = observer;
  }

  protected async connect(): Promise<StreamConnection | SocketFailure> {
    await this.#released;
    const claim = await claimPort(this.#options.device);
    if (!claim) return HELD;
    try {
      const connection = await this.#open(claim);
      this.#released = connection.closed;
      return connection;
    } catch (error) {
      await claim.release();
      return openFailure(error);
    }
  }

  async #open(claim: PortClaim): Promise<StreamConnection> {
    const { device, baud, parity, flowControl, sendTimeoutMs } = this.#options;
    const binding = await loadSerialport();
    const rtscts = flowControl === 'hardware';
    const handle = await binding.open({ path: device, baudRate: baud, parity, rtscts, lock: !claim.isLocked });
    // Not every system can tell.
    const { baudRate } = await handle.getBaudRate().catch(() => ({ baudRate: baud }));
    if (Math.abs(baudRate - baud) > RATE_TOLERANCE * baud) this.#observer.otherRate(baudRate);
    const stream = new SerialStream(handle as unknown as SerialHandle, claim, this.#observer.discarded);
    const lingerMs = Math.min(LINGER_MS * slownessOf(baud), MAX_LINGER_MS);
    return new StreamConnection(stream, { sendTimeoutMs, lingerMs });
  }
}
