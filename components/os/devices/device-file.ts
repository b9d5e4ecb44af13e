import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { errorCode } from '../error-code.js';
import type { Libc } from '../linux/libc.js';
import { DeviceError, type Device, type Operation } from './device.js';
import { whyDenied } from './permission.js';

/** An ioctl and the meaning of its outcome. */
interface Exchange<T> {
  readonly request: number;
  readonly argument: Uint8Array;
  /** Reads what the kernel has left in `argument`, given what the call returned. */
  result(returned: number): T;
  /** Explains a failure, from its code. */
  readonly failure: (code: string) => DeviceError;
}

function whyUnopened(path: string, error: unknown): DeviceError {
  const code = errorCode(error);
  if (['ENOENT', 'ENODEV', 'ENXIO'].includes(code)) return DeviceError.missing();
  if (code === 'EACCES') return whyDenied(path);
  if (code === 'EPERM')
    return new DeviceError('unavailable', 'the container or service does not allow this device (EPERM)');
  return new DeviceError('unavailable', (error as Error).message);
}

/** An open descriptor of a Linux device. */
export class DeviceFile implements Device {
  readonly #running = new Set<Promise<unknown>>();

  constructor(
    private readonly libc: Libc,
    readonly fd: number,
  ) {}

  /** Opens `path` and hands it to `setUp`. If that throws, the file is closed again. */
  static open<T>(libc: Libc, path: string, setUp: (file: DeviceFile) => T): T {
    let fd: number;
    try {
      // The flags keep a terminal or a pipe that was named by mistake from holding up the process.
      fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch (error) {
      throw whyUnopened(path, error);
    }
    try {
      return setUp(new DeviceFile(libc, fd));
    } catch (error) {
      closeSync(fd);
      throw error;
    }
  }

  /** The kernel removes the file of a device that is unplugged. */
  get present(): boolean {
    return fstatSync(this.fd).nlink > 0;
  }

  /** Makes an ioctl at once. */
  control(request: number, argument: Uint8Array | number, failure: Exchange<unknown>['failure']): number {
    try {
      return this.libc.ioctl(this.fd, request, argument);
    } catch (error) {
      throw failure(errorCode(error));
    }
  }

  operation<T>(exchange: Exchange<T>): Operation<T> {
    return {
      now: () => exchange.result(this.control(exchange.request, exchange.argument, exchange.failure)),
      later: async () => {
        const call = this.libc.ioctlLater(this.fd, exchange.request, exchange.argument);
        this.#running.add(call);
        let returned: number;
        try {
          returned = await call;
        } catch (error) {
          throw exchange.failure(errorCode(error));
        } finally {
          this.#running.delete(call);
        }
        return exchange.result(returned);
      },
    };
  }

  async close(): Promise<void> {
    // A call that still waits for a thread would otherwise reach whichever file gets this number next.
    await Promise.allSettled(this.#running);
    closeSync(this.fd);
  }
}
