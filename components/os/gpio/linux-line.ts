import { readSync } from 'node:fs';
import { DeviceFile } from '../devices/device-file.js';
import { DeviceError, type Operation } from '../devices/device.js';
import { block } from '../devices/ioctl-layout.js';
import { errorCode } from '../error-code.js';
import type { Libc } from '../linux/libc.js';
import { Readiness } from '../linux/readiness.js';
import * as layout from './gpio-layout.js';
import { EDGES_PER_TURN, lineInUse, lineKey, type Edge, type GpioLine, type LineOptions } from './gpio-line.js';

/** Makes a descriptor's reads give EAGAIN instead of waiting. */
const FIONBIO = 0x5421;

function lineInfo(chip: DeviceFile, offset: number): Buffer {
  const info = block(layout.LINE_INFO.size);
  info.writeUInt32LE(offset, layout.LINE_INFO.offset);
  chip.control(layout.GET_LINE_INFO, info, (code) =>
    code === 'EINVAL'
      ? new DeviceError('unavailable', 'this kernel lacks version 2 of the GPIO interface, which came in Linux 5.10')
      : DeviceError.ofTransfer(code),
  );
  return info;
}

function findOffset(chip: DeviceFile, line: number | string): number {
  const info = block(layout.CHIP_INFO.size);
  chip.control(layout.GET_CHIP_INFO, info, (code) => new DeviceError('unavailable', `it is not a GPIO chip (${code})`));
  const count = info.readUInt32LE(layout.CHIP_INFO.lines);
  if (typeof line === 'number') {
    if (line < count) return line;
    throw new DeviceError('unavailable', `the chip has only the lines 0 to ${count - 1}`);
  }
  const offsets = Array.from({ length: count }, (_, offset) => offset).filter(
    (offset) => layout.nameAt(lineInfo(chip, offset), layout.LINE_INFO.name) === line,
  );
  if (offsets.length === 1) return offsets[0]!;
  if (offsets.length === 0)
    throw new DeviceError('unavailable', 'the chip has no line of that name; gpioinfo lists them');
  throw new DeviceError('unavailable', `the lines ${offsets.join(', ')} all have that name, so give a number`);
}

function whyRefused(chip: DeviceFile, offset: number, code: string): DeviceError {
  const holder = layout.nameAt(lineInfo(chip, offset), layout.LINE_INFO.consumer);
  if (code === 'EBUSY' || holder !== '') return lineInUse(holder);
  if (code === 'ENXIO')
    return new DeviceError('setting refused', 'the line has no interrupt, so it cannot report edges');
  return new DeviceError('setting refused', `the kernel refuses these settings for the line (${code})`);
}

/** A line of a GPIO character device. */
export class LinuxLine implements GpioLine {
  readonly #events = block(EDGES_PER_TURN * layout.LINE_EVENT.size);
  #wake: (() => void) | undefined;
  #closed = false;

  private constructor(
    private readonly libc: Libc,
    private readonly chip: DeviceFile,
    private readonly line: DeviceFile,
  ) {}

  static open(libc: Libc, holder: string, options: LineOptions): LinuxLine {
    return DeviceFile.open(libc, options.chip, (chip) => {
      const offset = findOffset(chip, lineKey(options.line));
      const request = layout.lineRequest(offset, holder, options);
      chip.control(layout.GET_LINE, request, (code) => whyRefused(chip, offset, code));
      const fd = request.readInt32LE(layout.LINE_REQUEST.fd);
      libc.ioctl(fd, FIONBIO, Uint8Array.of(1, 0, 0, 0));
      return new LinuxLine(libc, chip, new DeviceFile(libc, fd));
    });
  }

  get present(): boolean {
    return this.chip.present;
  }

  read(): Operation<boolean> {
    const values = layout.lineValues(false);
    return this.line.operation({
      request: layout.GET_VALUES,
      argument: values,
      result: () => values[layout.LINE_VALUES.bits] === 1,
      failure: (code) => DeviceError.ofTransfer(code),
    });
  }

  write(active: boolean): Operation<void> {
    return this.line.operation({
      request: layout.SET_VALUES,
      argument: layout.lineValues(active),
      result: () => undefined,
      failure: (code) => DeviceError.ofTransfer(code),
    });
  }

  async edges(): Promise<Edge[] | undefined> {
    if (!this.#closed) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        Readiness.shared(this.libc).once(this.line.fd, resolve);
      });
    }
    return this.#closed ? undefined : this.#takeEdges();
  }

  async close(): Promise<void> {
    this.#closed = true;
    if (this.#wake) {
      this.#wake();
      await Readiness.shared(this.libc).release(this.line.fd);
    }
    await this.line.close();
    await this.chip.close();
  }

  #takeEdges(): Edge[] {
    let size: number;
    try {
      size = readSync(this.line.fd, this.#events);
    } catch (error) {
      if (errorCode(error) === 'EAGAIN') return [];
      throw DeviceError.ofTransfer(errorCode(error));
    }
    const length = size / layout.LINE_EVENT.size;
    return Array.from({ length }, (_, index) => layout.edgeAt(this.#events, index * layout.LINE_EVENT.size));
  }
}
