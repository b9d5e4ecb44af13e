// The cases that only a real kernel can show.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import process from 'node:process';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { LinuxGpioDriver as Gpio, LinuxI2cDriver as I2c, LinuxSpiDriver as Spi } from 'tprime/components';
import { BUS, CHIP, SENSOR, buffer, room, until } from '../rig.js';
import { command, state } from './board.js';

const { deepEqual, equal } = assert;
const causesOf = (driver) => driver.events.flatMap(({ args }) => args.cause ?? []);

export const KERNEL_CASES = {
  async 'a write and a read are one transfer, so that a repeated start is between them'(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    bus.writeRead({ addr: SENSOR, writeBuffer: buffer(0), readBuffer: room(1) });
    equal(state().messages, 2);
  },

  async 'the event loop runs during a request, and a stop waits for it'(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    command('stall 1');
    const reply = bus.readRequest({ addr: SENSOR, size: 1 });
    equal(await Promise.race([reply, delay(100, 'still running')]), 'still running');
    const stopped = bus.stop();
    await delay(20);
    command('stall 0');
    deepEqual([(await reply).status, await stopped], ['I2C_OK', { ok: true }]);
  },

  async "more lines wait for edges than Node's pool has threads, and the pool still works"(rig, board) {
    const lines = [13, 14, 15, 16, 18, 19];
    const pins = [];
    for (const line of lines) pins.push(await rig.start(Gpio, { line, mode: 'rising' }));
    // Two stalled transfers leave the pool of four just one thread besides that of the lines.
    const buses = [await rig.start(I2c, { device: BUS }), await rig.start(I2c, { device: BUS })];
    command('stall 1');
    const replies = buses.map((bus) => bus.readRequest({ addr: SENSOR, size: 1 }));
    await delay(20);
    await stat(CHIP);
    for (const line of lines) board.drive(line, 'HIGH');
    await until(() => pins.every((pin) => pin.sent.gpioEdge.length === 1));
    command('stall 0');
    await Promise.all(replies);
  },

  async 'a line, a setting or a file that cannot work is named as the cause'(rig) {
    const wrong = [
      [Gpio, { line: 32, mode: 'input' }, 'the chip has only the lines 0 to 31'],
      [Gpio, { line: 'LED', mode: 'input' }, 'the chip has no line of that name; gpioinfo lists them'],
      [Gpio, { line: 'NC', mode: 'input' }, 'the lines 30, 31 all have that name, so give a number'],
      [Gpio, { line: 29, mode: 'both' }, 'the line has no interrupt, so it cannot report edges'],
      [Gpio, { chip: BUS, line: 0, mode: 'input' }, 'it is not a GPIO chip (ENOTTY)'],
    ];
    for (const [type, config, cause] of wrong) deepEqual(causesOf(await rig.start(type, config)), [cause]);

    const spi = await rig.start(Spi, { device: '/dev/spidev0.1', mode: 2 });
    equal(spi.SpiWriteRead({ writeBuffer: room(1), readBuffer: room(1) }), 'SPI_CONFIG_ERR');
    deepEqual(causesOf(spi), ['its controller cannot do mode 2 (EINVAL)']);
  },

  async "an address that one of the kernel's drivers has is left alone"(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    equal(await bus.writeRequest({ addr: 0x20, data: Uint8Array.of(0) }), 'I2C_ADDRESS_ERR');
    deepEqual(causesOf(bus), ['it is in use by a driver in the kernel']);
  },

  async 'the built example blinks, hears its button, and reads and recovers its sensor'(rig, board) {
    // The sensor's identity, and 1 g along z.
    command(`register ${0x75} ${0x68}`);
    command(`register ${0x3f} ${0x20}`);
    command(`register ${0x40} 0`);
    const child = spawn(process.execPath, [...process.execArgv, process.argv[2], '--json'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const ended = once(child, 'close');
    const records = [];
    const lines = createInterface({ input: child.stdout }).on('line', (line) => records.push(JSON.parse(line)));
    const named = (name) => records.filter((record) => record.name === name);
    try {
      // Polling while it starts would take half of the guest's one processor.
      await Promise.race([once(lines, 'line'), ended]);
      await until(() => board.level(17) === 'HIGH');
      await until(() => board.level(17) === 'LOW');
      await until(() => named('imu.Acceleration').at(-1)?.value.z === 1);
      board.drive(27, 'LOW');
      await until(() => named('button.Pressed').length === 1);

      board.failTransfers();
      await until(() => named('imu.Fault').some(({ text }) => text.endsWith('_ERR')));
      const starts = named('imu.Ready').length;
      board.repair();
      await until(() => named('imu.Ready').length > starts);
    } finally {
      child.kill();
    }
    deepEqual(await ended, [0, null]);
  },

  // This has to be last, as the chip cannot be brought back.
  async 'a chip that the kernel removes is lost, whether its line is in use or waits for edges'(rig) {
    const led = await rig.start(Gpio, { line: 1, mode: 'output' });
    const button = await rig.start(Gpio, { line: 2, mode: 'both' });
    command('tear-out-chip');
    equal(led.gpioWrite({ state: 'HIGH' }), 'NOT_OPENED');
    await until(() => button.logged('Closed').length > 0);
    deepEqual([causesOf(led), causesOf(button)], [['it has been unplugged'], ['it has been unplugged']]);
  },
};
