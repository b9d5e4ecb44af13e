import { DeviceFile } from '../devices/device-file.js';
import { DeviceError } from '../devices/device.js';
import { block } from '../devices/ioctl-layout.js';
import type { Libc } from '../linux/libc.js';
import { i2cFailure, type I2cBus } from './i2c-bus.js';
import { I2C_FUNCS, I2C_RDWR, I2C_SLAVE, PLAIN_I2C, layOutTransfer } from './i2c-layout.js';

function requirePlainI2c(file: DeviceFile): void {
  const functions = block(8);
  file.control(I2C_FUNCS, functions, (code) => new DeviceError('unavailable', `it is not an I2C bus (${code})`));
  if ((functions[0]! & PLAIN_I2C) === 0)
    throw new DeviceError('unavailable', 'its controller knows only SMBus, and cannot make I2C transfers');
}

/** I2C_RDWR would talk to a device behind the back of its driver in the kernel. Only I2C_SLAVE checks for one. */
function requireUnclaimed(file: DeviceFile, address: number): void {
  file.control(I2C_SLAVE, address, (code) =>
    code === 'EBUSY' ? new DeviceError('address', 'it is in use by a driver in the kernel') : i2cFailure(code),
  );
}

/** Each transfer is one I2C_RDWR, for which the kernel locks the bus against every other thread and process. */
export function openLinuxI2c(libc: Libc, path: string): I2cBus {
  return DeviceFile.open(libc, path, (file) => {
    requirePlainI2c(file);
    return {
      get present() {
        return file.present;
      },
      close: () => file.close(),
      transfer(transfer) {
        requireUnclaimed(file, transfer.address);
        const { argument, received, messageCount } = layOutTransfer(libc, transfer);
        return file.operation({
          request: I2C_RDWR,
          argument,
          result(messagesDone) {
            // Some controllers report a failure only by stopping short.
            if (messagesDone < messageCount) throw i2cFailure('EIO');
            return received;
          },
          failure: i2cFailure,
        });
      },
    };
  });
}
