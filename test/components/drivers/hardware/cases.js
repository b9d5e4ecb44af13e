// The cases that both the real and the simulated drivers must pass. Each gets a Rig, and a `board` with which it acts
// on the hardware from outside: guest/main.js has the real one, and simulated.test.ts the other.

import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { LinuxGpioDriver as Gpio, LinuxI2cDriver as I2c, LinuxSpiDriver as Spi } from 'tprime/components';
import { BUS, CHIP, SENSOR, SPI, buffer, room, until } from './rig.js';

const { deepEqual, equal, ok } = assert;
const bytes = (...values) => Uint8Array.from(values);
const statesOf = (driver) => driver.sent.gpioEdge.map(({ state }) => state);
const millisecondsOf = ({ seconds, nanoseconds }) => seconds * 1000 + nanoseconds / 1e6;
/** Several of the drivers' tries at opening. */
const someRetries = () => delay(100);

function pulse(board, line, count = 1) {
  for (let done = 0; done < count; done++) {
    board.drive(line, 'HIGH');
    board.drive(line, 'LOW');
  }
}

const KINDS = [
  {
    kind: 'a GPIO chip',
    type: Gpio,
    config: { line: 3, mode: 'both' },
    path: CHIP,
    name: `${CHIP} line 3`,
    use: (driver) => driver.gpioRead().status,
    request: async (driver) => (await driver.gpioReadRequest()).status,
    statuses: { ok: 'OP_OK', closed: 'NOT_OPENED', failed: 'UNKNOWN_ERROR' },
  },
  {
    kind: 'an I2C bus',
    type: I2c,
    config: { device: BUS },
    path: BUS,
    name: BUS,
    use: (driver) => driver.write({ addr: SENSOR, serBuffer: buffer(0) }),
    request: (driver) => driver.writeRequest({ addr: SENSOR, data: bytes(0) }),
    statuses: { ok: 'I2C_OK', closed: 'I2C_OPEN_ERR', failed: 'I2C_WRITE_ERR' },
  },
  {
    kind: 'an SPI device',
    type: Spi,
    config: { device: SPI },
    path: SPI,
    name: SPI,
    use: (driver) => driver.SpiWriteRead({ writeBuffer: buffer(1), readBuffer: room(1) }),
    request: async (driver) => (await driver.SpiWriteReadRequest({ data: bytes(1) })).status,
    statuses: { ok: 'SPI_OK', closed: 'SPI_OPEN_ERR', failed: 'SPI_OTHER_ERR' },
  },
];

function casesOfEveryDriver({ kind, type, config, path, name, use, request, statuses }) {
  const both = async (driver) => [use(driver), await request(driver)];
  return {
    async [`${kind} that is missing gives a status and one event, and is opened when it appears`](rig, board) {
      await board.unplug();
      const driver = await rig.start(type, config);
      deepEqual(await both(driver), [statuses.closed, statuses.closed]);
      await someRetries();
      await board.plug();
      await until(() => driver.logged('Opened').length === 1);
      deepEqual(await both(driver), [statuses.ok, statuses.ok]);
      deepEqual(driver.warnings(), [`Cannot open ${name}: there is no such device`]);
    },

    async [`${kind} that is unplugged gives one event, and is opened again`](rig, board) {
      const driver = await rig.start(type, config);
      await board.unplug();
      deepEqual(await both(driver), [statuses.closed, statuses.closed]);
      await someRetries();
      equal(driver.telemetry.Open, false);
      await board.plug();
      await until(() => driver.logged('Opened').length === 2);
      deepEqual(await both(driver), [statuses.ok, statuses.ok]);
      deepEqual(driver.warnings(), [`Lost ${name}: it has been unplugged`]);
    },

    async [`a denied permission for ${kind} names the group`](rig, board) {
      const group = board.deny(path);
      const driver = await rig.start(type, config);
      equal(use(driver), statuses.closed);
      await someRetries();
      board.repair();
      await until(() => use(driver) === statuses.ok);
      deepEqual(driver.warnings(), [`Cannot open ${name}: permission denied; the user must be in the group ${group}`]);
    },

    async [`a failure of ${kind} is logged once while it lasts, and counted each time`](rig, board) {
      const driver = await rig.start(type, config);
      for (const outage of [1, 2]) {
        board.failTransfers();
        deepEqual(await both(driver), [statuses.failed, statuses.failed]);
        board.repair();
        deepEqual(await both(driver), [statuses.ok, statuses.ok]);
        equal(driver.warnings().length, outage);
      }
      assert.match(driver.warnings()[0], /: the controller reports an error \(EIO\)$/);
      await until(() => driver.telemetry.Errors === 4);
    },
  };
}

const GPIO_CASES = {
  async 'an output starts in its default state, and follows writes and requests'(rig, board) {
    const led = await rig.start(Gpio, { line: 4, mode: 'output', defaultState: 'HIGH' });
    equal(board.level(4), 'HIGH');
    deepEqual([led.gpioWrite({ state: 'LOW' }), board.level(4)], ['OP_OK', 'LOW']);
    deepEqual([await led.gpioWriteRequest({ state: 'HIGH' }), board.level(4)], ['OP_OK', 'HIGH']);
    deepEqual([led.gpioWrite({ state: false }), board.level(4)], ['UNKNOWN_ERROR', 'HIGH']);
    equal(led.gpioRead().status, 'INVALID_MODE');
  },

  async 'an input is found by its name, is read, and cannot be written'(rig, board) {
    const pin = await rig.start(Gpio, { line: 'GPIO5', mode: 'input' });
    deepEqual(pin.gpioRead(), { status: 'OP_OK', state: 'LOW' });
    board.drive('GPIO5', 'HIGH');
    deepEqual(await pin.gpioReadRequest(), { status: 'OP_OK', state: 'HIGH' });
    deepEqual(
      [pin.gpioWrite({ state: 'LOW' }), await pin.gpioWriteRequest({ state: 'LOW' })],
      ['INVALID_MODE', 'INVALID_MODE'],
    );
    deepEqual(pin.warnings(), [`Cannot use ${CHIP} line GPIO5 for writing: its mode is input`]);
  },

  async 'activeLow inverts outputs, inputs and edges, and a bias holds a line that floats'(rig, board) {
    const led = await rig.start(Gpio, { line: 6, mode: 'output', activeLow: true });
    equal(board.level(6), 'HIGH');
    led.gpioWrite({ state: 'HIGH' });
    equal(board.level(6), 'LOW');

    const button = await rig.start(Gpio, { line: 7, mode: 'rising', activeLow: true, bias: 'pull-up' });
    deepEqual([board.level(7), button.gpioRead().state], ['HIGH', 'LOW']);
    board.drive(7, 'LOW');
    await until(() => statesOf(button).length > 0);
    deepEqual([statesOf(button), button.gpioRead().state], [['HIGH'], 'HIGH']);
  },

  async 'each mode reports its own edges, on every output'(rig, board) {
    const expected = { rising: ['HIGH', 'HIGH'], falling: ['LOW', 'LOW'], both: ['HIGH', 'LOW', 'HIGH', 'LOW'] };
    for (const [mode, states] of Object.entries(expected)) {
      const pin = await rig.start(Gpio, { line: 8, mode });
      pulse(board, 8, 2);
      await until(() => pin.telemetry.Edges >= states.length);
      await pin.stop();
      deepEqual(statesOf(pin), states);
      deepEqual(
        pin.sent.gpioInterrupt,
        pin.sent.gpioEdge.map(({ time }) => ({ cycleStart: time })),
      );
      deepEqual(
        pin.sent.tick,
        states.map((_, index) => ({ context: index + 1 })),
      );
      deepEqual(pin.warnings(), []);
    }
  },

  async 'an edge has the time at which it came, not the time at which it was delivered'(rig, board) {
    for (const [edgeClock, now] of Object.entries({ realtime: Date.now, monotonic: board.monotonicMs })) {
      const pin = await rig.start(Gpio, { line: 9, mode: 'rising', edgeClock });
      const before = now();
      pulse(board, 9);
      const after = now();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
      await until(() => pin.sent.gpioInterrupt.length === 1);
      const time = millisecondsOf(pin.sent.gpioInterrupt[0].cycleStart);
      ok(time >= before - 5 && time <= after + 5, `${edgeClock}: ${time} is not from ${before} to ${after}`);
      await pin.stop();
    }
  },

  async 'a contact that bounces gives one edge'(rig, board) {
    const button = await rig.start(Gpio, { line: 10, mode: 'both', debounceMs: 1000 });
    pulse(board, 10, 3);
    board.drive(10, 'HIGH');
    await until(() => statesOf(button).length > 0);
    await someRetries();
    deepEqual(statesOf(button), ['HIGH']);
  },

  async 'of a flood of edges, 1,024 wait for a slow receiver and the rest are counted exactly'(rig, board) {
    const pin = await rig.start(Gpio, { line: 11, mode: 'rising' });
    pulse(board, 11, 1100);
    await until(() => pin.sent.tick.at(-1)?.context === 1100 && pin.telemetry.Edges === 1024);
    deepEqual([pin.sent.gpioEdge.length, pin.sent.gpioEdge[0].lost, pin.telemetry.EdgesLost], [1024, 76, 76]);
    const drops = pin.events.filter(({ name }) => name === 'tprime.Dropped');
    deepEqual(
      drops.map(({ args }) => [Number(args.count), args.unit]),
      [[76, 'edge']],
    );
  },

  async 'a line that is in use names its holder, and is opened when it is free'(rig, board) {
    const free = board.hold(12);
    const first = await rig.start(Gpio, { line: 12, mode: 'output' }, 'first');
    equal(first.gpioWrite({ state: 'HIGH' }), 'NOT_OPENED');
    await someRetries();
    free();
    await until(() => first.gpioWrite({ state: 'HIGH' }) === 'OP_OK');
    deepEqual(first.warnings(), [`Cannot open ${CHIP} line 12: it is in use by "heartbeat"`]);

    const second = await rig.start(Gpio, { line: '12', mode: 'input' }, 'second');
    deepEqual(second.warnings(), [`Cannot open ${CHIP} line 12: it is in use by "tprime:first"`]);
    await first.stop();
    await until(() => second.gpioRead().status === 'OP_OK');
  },
};

const I2C_CASES = {
  async "F´'s I2C ports write, read, and do both, and only borrow their buffers"(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    equal(bus.write({ addr: SENSOR, serBuffer: buffer(0x10, 1, 2, 3, 4) }), 'I2C_OK');
    const readBuffer = buffer(9, 9, 9);
    readBuffer.size = 2;
    equal(bus.writeRead({ addr: SENSOR, writeBuffer: buffer(0x10), readBuffer }), 'I2C_OK');
    deepEqual(readBuffer.memory, bytes(1, 2, 9));
    equal(bus.read({ addr: SENSOR, serBuffer: readBuffer }), 'I2C_OK');
    deepEqual(readBuffer.data, bytes(3, 4));
    await until(() => bus.telemetry.Bytes === 10n);
  },

  async 'I2C requests do the same, in the order in which they were made'(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    const replies = await Promise.all([
      bus.writeRequest({ addr: SENSOR, data: bytes(0x20, 5, 6, 7) }),
      bus.writeReadRequest({ addr: SENSOR, data: bytes(0x20), size: 2 }),
      bus.readRequest({ addr: SENSOR, size: 1 }),
      bus.writeRequest({ addr: SENSOR, data: bytes() }),
    ]);
    deepEqual(replies, [
      'I2C_OK',
      { status: 'I2C_OK', data: bytes(5, 6) },
      { status: 'I2C_OK', data: bytes(7) },
      'I2C_OK',
    ]);
  },

  async 'transfers never interleave, whether they are requests, sync calls or those of another driver'(rig) {
    const buses = [await rig.start(I2c, { device: BUS }), await rig.start(I2c, { device: BUS })];
    const values = Array.from({ length: 40 }, (_, register) => 100 + register);
    buses[0].write({ addr: SENSOR, serBuffer: buffer(0, ...values) });
    const replies = values.map((_, register) =>
      buses[register % 2].writeReadRequest({ addr: SENSOR, data: bytes(register), size: 1 }),
    );
    for (const [register, reply] of replies.entries()) {
      const readBuffer = room(1);
      buses[0].writeRead({ addr: SENSOR, writeBuffer: buffer(39 - register), readBuffer });
      deepEqual([readBuffer.data[0], (await reply).data[0]], [values[39 - register], values[register]]);
    }
  },

  async 'an address that does not answer gives a status and one event, while another works'(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    for (let round = 0; round < 3; round++) {
      equal(bus.read({ addr: 0x42, serBuffer: room(1) }), 'I2C_ADDRESS_ERR');
      deepEqual(await bus.writeReadRequest({ addr: 0x42, data: bytes(0), size: 1 }), {
        status: 'I2C_ADDRESS_ERR',
        data: bytes(),
      });
      equal(bus.read({ addr: SENSOR, serBuffer: room(1) }), 'I2C_OK');
    }
    equal(bus.read({ addr: 0x1_0000 + SENSOR, serBuffer: room(1) }), 'I2C_ADDRESS_ERR');
    deepEqual(bus.warnings(), [
      `Cannot use ${BUS} address 0x42: no device answers`,
      `Cannot use ${BUS} address 0x10068: an address has 7 bits, without the bit for reading or writing`,
    ]);
  },

  async 'a failed read, and a failed write and read, each have their status'(rig, board) {
    const bus = await rig.start(I2c, { device: BUS });
    board.failTransfers();
    const readBuffer = buffer(7);
    equal(bus.read({ addr: SENSOR, serBuffer: readBuffer }), 'I2C_READ_ERR');
    equal(bus.writeRead({ addr: SENSOR, writeBuffer: buffer(0), readBuffer }), 'I2C_OTHER_ERR');
    deepEqual(readBuffer.data, bytes(7));
  },

  async "an I2C transfer can reach the kernel's limit, and one over it gives a status and one event"(rig) {
    const bus = await rig.start(I2c, { device: BUS });
    equal(bus.writeRead({ addr: SENSOR, writeBuffer: room(8192), readBuffer: room(8192) }), 'I2C_OK');
    equal(bus.write({ addr: SENSOR, serBuffer: room(8193) }), 'I2C_OTHER_ERR');
    equal((await bus.readRequest({ addr: SENSOR, size: 8193 })).status, 'I2C_OTHER_ERR');
    deepEqual(bus.warnings(), [`Cannot use ${BUS} address 0x68: 8193 bytes is over the kernel's limit of 8192`]);
    equal((await bus.readRequest({ addr: SENSOR, size: 0xffff_ffff })).status, 'I2C_OTHER_ERR');
  },
};

const SPI_CASES = {
  async 'an SPI transfer is full duplex, at the speed and in the mode that were set'(rig, board) {
    for (const mode of [3, 2, 1, 0]) {
      const hz = 250_000 * (mode + 1);
      const spi = await rig.start(Spi, { device: SPI, hz, mode });
      const both = buffer(0x00, 0x0f, mode);
      equal(spi.SpiWriteRead({ writeBuffer: both, readBuffer: both }), 'SPI_OK');
      deepEqual([both.data, board.spiSettings()], [bytes(0xff, 0xf0, 0xff - mode), { hz, mode }]);
      deepEqual(await spi.SpiWriteReadRequest({ data: bytes(0xa5) }), { status: 'SPI_OK', data: bytes(0x5a) });
      deepEqual(await spi.SpiWriteReadRequest({ data: bytes() }), { status: 'SPI_OK', data: bytes() });
      await spi.stop();
    }
  },

  async "an SPI transfer can reach the kernel's limit, and one over it or of two sizes gives a status and one event"(
    rig,
  ) {
    const spi = await rig.start(Spi, { device: SPI });
    deepEqual((await spi.SpiWriteReadRequest({ data: new Uint8Array(4096) })).data, new Uint8Array(4096).fill(0xff));
    equal(spi.SpiWriteRead({ writeBuffer: room(4097), readBuffer: room(4097) }), 'SPI_OTHER_ERR');
    equal((await spi.SpiWriteReadRequest({ data: new Uint8Array(4097) })).status, 'SPI_OTHER_ERR');
    equal(spi.SpiWriteRead({ writeBuffer: room(2), readBuffer: room(1) }), 'SPI_OTHER_ERR');
    deepEqual(spi.warnings(), [
      `Cannot use ${SPI}: 4097 bytes is over the kernel's limit of 4096, which spidev.bufsiz sets`,
      `Cannot use ${SPI}: the buffers must be of one size, not 2 and 1 bytes`,
    ]);
  },
};

export const SHARED_CASES = Object.assign({}, GPIO_CASES, I2C_CASES, SPI_CASES, ...KINDS.map(casesOfEveryDriver));
