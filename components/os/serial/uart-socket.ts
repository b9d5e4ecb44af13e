import { isMainThread } from 'node:worker_threads';
import { z } from 'zod';
import { filePath, milliseconds } from '../../common/settings.js';
import { loadOptional } from '../optional-package.js';
import { failure, type SocketFailure } from '../sockets/socket.js';
import { StreamConnection } from '../sockets/stream-connection.js';
import { StreamSocket } from '../sockets/stream-socket.js';
import { SerialStream, type SerialHandle } from './serial-stream.js';

export const lineOptions = {
  baud: z.int().min(9600).max(4_000_000).default(115_200),
  parity: z.enum(['none', 'odd', 'even']).default('none'),
  flowControl: z.enum(['none', 'hardware']).default('none'),
};

export const uartOptions = { device: filePath, ...lineOptions, sendTimeoutMs: milliseconds.default(0) };
type UartOptions = z.output<z.ZodObject<typeof uartOptions>>;

/** serialport gives only a sentence, such as "Error: Permission denied, cannot open /dev/ttyS0". */
function openFailure(error: unknown): SocketFailure {
  const { cause } = failure('FAILED_TO_OPEN', error);
  if (/cannot lock/i.test(cause)) return { status: 'FAILED_TO_OPEN', cause: 'another program has it open' };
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
  readonly #onDiscarded: () => void;
  #previous: StreamConnection | undefined;

  constructor(options: UartOptions, onDiscarded: () => void) {
    super();
    this.#options = options;
    this.#onDiscarded = onDiscarded;
  }

  protected async connect(): Promise<StreamConnection | SocketFailure> {
    const { device, baud, parity, flowControl } = this.#options;
    // The previous connection holds the device's lock until it has closed.
    await this.#previous?.closed;
    try {
      const binding = await loadSerialport();
      const handle = await binding.open({ path: device, baudRate: baud, parity, rtscts: flowControl === 'hardware' });
      const stream = new SerialStream(handle as unknown as SerialHandle, this.#onDiscarded);
      this.#previous = new StreamConnection(stream, this.#options);
      return this.#previous;
    } catch (error) {
      return openFailure(error);
    }
  }
}
