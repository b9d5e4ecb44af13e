import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { SerialPort } from 'serialport';
import { LinuxUartDriver } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { UartSocket } from '../../../components/os/serial/uart-socket.js';
import { driven, numbered, openDescriptors } from '../../support/drivers.js';
import { ends, on } from '../../support/links.js';
import { heapGrowth } from '../../support/strain.js';
import { devicePath, plug, plugAndCollect } from '../../support/pty.js';
import { lacks } from '../../support/tools.js';
import { deferred, turns, until } from '../../support/wait.js';

async function uart(config = {}, options) {
  const device = devicePath();
  const line = await plugAndCollect(device);
  return { ...(await driven(LinuxUartDriver, { device, ...config }, options)), device, line };
}

describe.skipIf(lacks('socat'))('LinuxUartDriver', () => {
  test('UART-1 64 KiB reach a slow reader in order, while as much comes the other way', async () => {
    const device = devicePath();
    const line = await plug(device);
    const data = numbered(65_536);
    const chunks = [];
    const { send, received } = await driven(LinuxUartDriver, { device });
    expect(send(data)).toBe('SEND_OK');
    line.write(data);
    for (let left = data.length; left > 0; left -= chunks.at(-1).length) {
      chunks.push(await until(() => line.read(Math.min(left, 512))));
    }
    await until(() => received().length === data.length);
    expect([Buffer.concat(chunks).equals(data), received().equals(data)]).toEqual([true, true]);
  });

  const activities = {
    idle: () => {},
    receiving: ({ line, chunks }) => {
      line.write(numbered(4_000_000));
      return until(() => chunks.length);
    },
    sending: async ({ line, send }) => {
      line.pause();
      for (let i = 0; i < 20; i++) {
        send(numbered(100_000));
        await turns();
      }
    },
  };

  test.each(Object.keys(activities))(
    'UART-2 unplugged while %s, it goes down, rests, and reopens clean',
    async (doing) => {
      const running = await uart({ retryMaxMs: 100 });
      const { device, send, nth, ready, states } = running;
      await activities[doing](running);
      running.line.destroy();
      await nth('OpenError');
      expect([send('stale'), running.latest('driver.Connected')]).toEqual(['SEND_ERROR', false]);
      // A read that spins would keep a request or an immediate pending at every look.
      await until(() => !process.getActiveResourcesInfo().some((kind) => /FSReq|Immediate/.test(kind)));

      const line = await plugAndCollect(device);
      await ready(2);
      send('fresh');
      await until(() => line.received().length >= 5);
      expect(line.received().toString()).toBe('fresh');
      expect(
        states()
          .filter((name) => name !== 'NoBuffers')
          .join(' '),
      ).toMatch(/^PortOpened (Read|Write)Error (OpenError )+PortOpened$/);
    },
  );

  test('UART-3 100 bytes out and 40 in show as 100 and 40 on the run port', async () => {
    const { line, send, received, latest } = await uart({ telemetryMs: 0 });
    send(numbered(100));
    line.write(numbered(40));
    await until(() => received().length === 40 && line.received().length === 100);
    expect([latest('driver.BytesSent'), latest('driver.BytesRecv')]).toEqual([100n, 40n]);
  });

  test('UART-4 100 opens and closes leave no lock and no descriptor', async () => {
    const { device, deployment } = await uart();
    await deployment.stop();
    const before = openDescriptors();
    for (let i = 0; i < 100; i++) {
      const { states, deployment } = await driven(LinuxUartDriver, { device });
      await deployment.stop();
      expect(states()).toEqual(['PortOpened']);
    }
    expect(openDescriptors()).toBeLessThanOrEqual(before);
  });

  test('UART-5 it waits for a device that is absent, or held by another, and says why', async () => {
    const device = devicePath();
    const first = await driven(LinuxUartDriver, { device });
    expect(await first.nth('OpenError')).toEqual({ device, cause: 'no such file or directory' });
    await plug(device);
    await first.ready();
    const second = await driven(LinuxUartDriver, { device });
    expect((await second.nth('OpenError')).cause).toBe('another program has it open');
    await first.deployment.stop();
    await second.ready();
  });

  test('UART-6 the line settings reach the device, and a file that is no serial port is a ConfigError', async () => {
    const open = vi.spyOn(SerialPort.binding, 'open');
    onTestFinished(() => open.mockRestore());
    const { device } = await uart({ baud: 4_000_000, parity: 'odd', flowControl: 'hardware' });
    expect(execFileSync('stty', ['-F', device, '-a']).toString()).toMatch(/speed 4000000 baud.* parodd .* crtscts/s);
    // A pty discards the bit that turns parity on.
    expect(open.mock.calls[0][0].parity).toBe('odd');

    const file = devicePath();
    writeFileSync(file, '');
    const { nth } = await driven(LinuxUartDriver, { device: file });
    expect((await nth('ConfigError')).cause).toBe('it is not a serial port');
  });

  test('UART-7 a pool that is empty, or whose buffers are small, is reported and loses nothing', async () => {
    const gate = deferred();
    const { line, nth, received } = await uart({}, { bins: [{ size: 16, count: 2 }], consume: () => gate.promise });
    line.write(numbered(500));
    await Promise.all([nth('BufferTooSmall'), nth('NoBuffers')]);
    gate.resolve();
    await until(() => received().length === 500);
    expect(received()).toEqual(numbered(500));
  });

  test.each([50, 1200, 4800, 31_250, 12_000_000])('it runs at %i baud', async (baud) => {
    const open = vi.spyOn(SerialPort.binding, 'open');
    onTestFinished(() => open.mockRestore());
    const { states } = await uart({ baud });
    const port = await open.mock.results[0].value;
    expect([await port.getBaudRate(), states()]).toEqual([{ baudRate: baud }, ['PortOpened']]);
  });

  test('a device that falls back on another rate is reported', async () => {
    const { binding } = SerialPort;
    const open = binding.open.bind(binding);
    const spy = vi.spyOn(binding, 'open').mockImplementation((options) => open({ ...options, baudRate: 9600 }));
    onTestFinished(() => spy.mockRestore());
    const { nth } = await uart({ baud: 50 });
    expect((await nth('ConfigError')).cause).toBe('it runs at 9600 baud, as it cannot do 50');
  });

  const koffi = "const libc = require('koffi').load(null); const ioctl = libc.func('int ioctl(int, long, void *)');";
  test.each([
    ['flock', "libc.func('int flock(int, int)')(fd, 2)"],
    ['lockf', "libc.func('int lockf(int, int, long)')(fd, 1, 0)"],
    ['TIOCEXCL', 'ioctl(fd, 0x540c, null)'],
  ])('the settings of a port that another program holds by %s are left alone', async (_, hold) => {
    const device = devicePath();
    await plug(device);
    const stty = (...args) => execFileSync('stty', ['-F', device, ...args]).toString();
    stty('57600', 'crtscts', 'cstopb', 'icanon');
    const before = stty('-g');
    const script = `${koffi} const fd = fs.openSync('${device}', fs.constants.O_RDWR | fs.constants.O_NOCTTY); ${hold};
      console.log('held'); process.stdin.resume().on('end', () => ioctl(fd, 0x540d, null));`;
    const holder = spawn(process.execPath, ['-e', script]);
    onTestFinished(() => void holder.kill());
    await once(holder.stdout, 'data');
    const { nth, deployment } = await driven(LinuxUartDriver, { device });
    expect((await nth('OpenError')).cause).toBe('another program has it open');
    await deployment.stop();
    holder.stdin.end();
    await once(holder, 'exit');
    expect(stty('-g')).toBe(before);
  });

  test('a reopen leaves next to nothing in memory', async () => {
    const device = devicePath();
    await plug(device);
    const socket = new UartSocket({ device, baud: 9600, parity: 'none', flowControl: 'none' }, {});
    const bytesEach = await heapGrowth(300, async () => {
      expect(await socket.open()).toEqual({ status: 'SUCCESS' });
      await socket.close();
    });
    expect(bytesEach).toBeLessThan(2000);
  });
});

test.each([50, 300, 1200, 4800])('a link at %i baud stays up, and leaves most of the line for calls', async (baud) => {
  const [a, b] = ends();
  const t = await testTopology({
    name: 'Slow',
    instances: { a: on('left', a), b: on('right', b) },
    connections: ['a.send -> b.take'],
    links: [{ between: ['right', 'left'], uart: { device: 'tty', baud } }],
  });
  const msFor = (bytes) => (bytes * 10_000) / baud;
  await t.advance(msFor(10_000));
  for (let n = 0; n < 1000; n++) a.out.send({ n });
  await t.advance(msFor(16_000));
  expect(b.calls.take).toHaveLength(1000);
  expect(t.log.filter(({ severity }) => severity.startsWith('WARNING'))).toEqual([]);
});
