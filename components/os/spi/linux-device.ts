import { readFileSync } from 'node:fs';
import { DeviceFile } from '../devices/device-file.js';
import { DeviceError } from '../devices/device.js';
import { block } from '../devices/ioctl-layout.js';
import type { Libc } from '../linux/libc.js';
import { checkSize, type SpiDevice, type SpiOptions } from './spi-device.js';
import { ONE_MESSAGE, READ_MODE, WRITE_MAX_HZ, WRITE_MODE, layOutTransfer } from './spi-layout.js';

/** The clock's polarity and phase. The other bits, such as the polarity of the chip select, belong to the board. */
const CLOCK_BITS = 0b11;

/** Infinity where /sys is hidden. The kernel then refuses a long transfer itself. */
function limitBytes(): number {
  try {
    return Number(readFileSync('/sys/module/spidev/parameters/bufsiz', 'utf8'));
  } catch {
    return Infinity;
  }
}

function word(value: number): Buffer {
  const memory = block(4);
  memory.writeUInt32LE(value >>> 0);
  return memory;
}

function modeBits(file: DeviceFile): number {
  const bits = word(0);
  file.control(READ_MODE, bits, (code) =>
    code === 'ESHUTDOWN'
      ? DeviceError.unplugged()
      : new DeviceError('unavailable', `it is not an SPI device (${code})`),
  );
  return bits.readUInt32LE();
}

function configure(file: DeviceFile, { mode, hz }: SpiOptions): void {
  const refusal = (setting: string) => (code: string) =>
    new DeviceError('setting refused', `its controller cannot do ${setting} (${code})`);
  file.control(WRITE_MODE, word((modeBits(file) & ~CLOCK_BITS) | mode), refusal(`mode ${mode}`));
  file.control(WRITE_MAX_HZ, word(hz), refusal(`${hz} Hz`));
  const actual = modeBits(file) & CLOCK_BITS;
  if (actual !== mode) throw new DeviceError('setting changed', `it was set to mode ${mode}, and is in mode ${actual}`);
}

/** Each transfer is one message, and the kernel runs the messages of a bus one after another. */
export function openLinuxSpi(libc: Libc, options: SpiOptions): SpiDevice {
  return DeviceFile.open(libc, options.device, (file) => {
    configure(file, options);
    const limit = limitBytes();
    return {
      get present() {
        return file.present;
      },
      close: () => file.close(),
      transfer(data) {
        const size = data.length;
        checkSize(size, limit);
        const { argument, received } = layOutTransfer(libc, data, options.hz);
        return file.operation({
          request: ONE_MESSAGE,
          argument,
          result: () => received,
          failure(code) {
            if (code === 'EMSGSIZE') return new DeviceError('invalid', `${size} bytes is over the kernel's limit`);
            if (code === 'EINVAL')
              return new DeviceError('invalid', `its controller cannot do ${size} bytes at ${options.hz} Hz (${code})`);
            return DeviceError.ofTransfer(code);
          },
        });
      },
    };
  });
}
