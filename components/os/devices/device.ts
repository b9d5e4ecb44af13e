// What GPIO lines, I2C buses and SPI devices have in common, whether real or simulated.

/** One exchange with a device, which has not begun. Either way of running it can fail with a DeviceError. */
export interface Operation<T> {
  /** Blocks until it is done. */
  now(): T;
  /** Leaves the event loop free. */
  later(): Promise<T>;
}

export interface Device {
  /** False once it has been unplugged, even if another has taken its name since. */
  readonly present: boolean;
  /** Resolves when others can have the device. */
  close(): Promise<void>;
}

type DeviceFault =
  // It is not there, or no longer.
  | 'missing'
  // It is there, and cannot be had.
  | 'unavailable'
  // It refused a setting; or took one, and then reported another.
  | 'setting refused'
  | 'setting changed'
  // Nothing can be reached at an I2C address.
  | 'address'
  // A GPIO line is not set up for that.
  | 'mode'
  // A transfer was not tried; or it was, and failed.
  | 'invalid'
  | 'transfer';

/** Its message is the cause, in words that fit an event. */
export class DeviceError extends Error {
  constructor(
    readonly fault: DeviceFault,
    message: string,
  ) {
    super(message);
  }

  static missing(): DeviceError {
    return new DeviceError('missing', 'there is no such device');
  }

  static unplugged(): DeviceError {
    return new DeviceError('missing', 'it has been unplugged');
  }

  static deniedOutside(group: string): DeviceError {
    return new DeviceError('unavailable', `permission denied; the user must be in the group ${group}`);
  }

  /** For the system's code of a failed transfer, such as `EIO`. */
  static ofTransfer(code: string): DeviceError {
    if (code === 'ENODEV' || code === 'ESHUTDOWN') return DeviceError.unplugged();
    return new DeviceError('transfer', `${TRANSFER_CAUSES[code] ?? 'the system refused it'} (${code})`);
  }
}

const TRANSFER_CAUSES: Readonly<Record<string, string>> = {
  EIO: 'the controller reports an error',
  ETIMEDOUT: 'the bus timed out',
  EAGAIN: 'another controller took the bus',
  EBUSY: 'the bus stays busy',
  ENOTSUP: 'the controller cannot make such a transfer',
};
