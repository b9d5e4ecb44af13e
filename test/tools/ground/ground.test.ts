import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { testTopology } from 'tprime/testing';
import 'tprime/testing/vitest';
import { describe, expect, test } from 'vitest';
import { loadDictionary } from '../../../framework/dictionary/load.js';
import { framingOf } from '../../../tools/ground/conventions.js';
import { connectGround } from '../../../tools/ground/index.js';
import { folderWith } from '../../support/files.js';
import { dial, freePort, listen, udpPeer } from '../../support/network.js';
import {
  QUICK,
  counted,
  dictionaryOf,
  inFrames,
  number,
  realVehicle,
  smallDictionary,
  smallEvent,
  tagged,
} from '../../support/own-ground.js';
import { ptyPair } from '../../support/pty.js';
import { checkCoreServices } from '../../support/same-body.js';

const pattern = (size) => Buffer.from(Array.from({ length: size }, (_, index) => (index * 31) % 251));

async function overTheLink(topology, options) {
  const downlinkFolder = folderWith({});
  const ground = await connectGround(await dictionaryOf(topology), { listen: 0, downlinkFolder, ...options });
  const vehicle = await realVehicle(topology, [`comDriver.port=${ground.port}`]);
  return { ground, vehicle, downlinkFolder };
}

describe.each(['tprime:ref', 'tprime:ref-3.5'])('%s', (topology) => {
  test.each([
    ['in a simulation', () => testTopology(topology, { set: QUICK })],
    ['over the ground link', async () => (await overTheLink(topology)).ground],
  ])('passes one test body %s', async (_, open) => {
    const t = await open();
    await checkCoreServices(t);

    expect(await t.command('SG1.Settings', { type: 'SQUARE', periodTicks: 0 })).toBe('VALIDATION_ERROR');
    expect(await t.command('SG1.Settings', { type: 'SQUARE', periodTicks: 4 })).toBe('OK');
    expect(t).toHaveLogged('SG1.SettingsChanged', { type: 'SQUARE' });
    await t.waitForValue('SG1.Setup', { type: 'SQUARE', periodTicks: 4, running: true });
    expect(await t.waitForValue('SG1.Output', (output) => Math.abs(output) === 1)).toBeOneOf([1, -1]);
  });

  test('takes files, gives them back, and runs sequences', async () => {
    const { ground, vehicle, downlinkFolder } = await overTheLink(topology);
    const content = pattern(70_001);
    const steps = 'R00:00:00 cmdDisp.CMD_NO_OP_STRING "first"\nR00:00:00 SG1.Settings SINE';
    const folder = folderWith({ 'a.bin': content, empty: '', 'good.seq': `${steps} 9` });
    const progress = { up: [], down: [] };

    await ground.uplink(join(folder, 'a.bin'), { to: 'in/a.bin', onProgress: (step) => progress.up.push(step) });
    expect(readFileSync(join(vehicle.files, 'in/a.bin')).equals(content)).toBe(true);
    await ground.uplink(join(folder, 'empty'));
    const paths = await Promise.all([
      ground.downlink('in/a.bin', { onProgress: (step) => progress.down.push(step) }),
      ground.downlink('in/a.bin', { to: 'deep/b.bin' }),
    ]);
    expect(paths).toEqual([join(downlinkFolder, 'a.bin'), join(downlinkFolder, 'deep/b.bin')]);
    expect(paths.map((path) => readFileSync(path).equals(content))).toEqual([true, true]);
    for (const told of [progress.up, progress.down]) {
      expect([told.length > 50, told.at(-1)]).toEqual([true, { bytes: 70_001, totalBytes: 70_001 }]);
    }

    expect(await ground.runSequence(join(folder, 'good.seq'))).toBe('OK');
    expect(ground).toHaveLogged('SG1.SettingsChanged', { periodTicks: 9 });
    const both = [0, 5].map((ticks) => ground.runSequence({ text: `${steps} ${ticks}` }));
    expect(await Promise.all(both)).toEqual(['EXECUTION_ERROR', 'OK']);
    await expect(ground.runSequence({ text: `${steps} x` })).rejects.toMatchObject({ faults: [{ line: 2 }] });

    await expect(ground.downlink('absent')).rejects.toThrow(/downlink of absent failed: fileDownlink\./);
    await expect(ground.uplink(content, { to: '../out' })).rejects.toThrow('outside the configured folder');
  });
});

test('goes on with a vehicle that has restarted', async () => {
  const { ground, vehicle } = await overTheLink('tprime:ref');
  const running = ground.runSequence({ text: 'R01:00:00 cmdDisp.CMD_NO_OP' }).catch((error) => error.reason);
  await ground.waitForEvent('CS_SequenceLoaded');
  await vehicle.deployment.stop();
  expect(await running).toBeOneOf(['disconnected', 'EXECUTION_ERROR']);
  await ground.waitFor(() => !ground.isLinkUp);
  const waiting = ground.command('CMD_NO_OP');
  await realVehicle('tprime:ref', [`comDriver.port=${ground.port}`]);
  expect(await waiting).toBe('OK');
  expect(ground.eventsOf('ground.deframer.UnexpectedFrameCount')).toEqual([]);
});

describe('the link', () => {
  const withDriver = (framing, type, config) => ({
    name: 'Other',
    include: [`tprime:ground/${framing}`, 'tprime:files'],
    instances: { comDriver: { type, config } },
  });
  const here = (port) => ({ host: '127.0.0.1', port });

  test.each([
    ['TCP that it dials', 'ccsds', (port) => ['Drv.TcpServer', { port }, { connect: `127.0.0.1:${port}` }]],
    [
      'UDP that it answers',
      'ccsds',
      (port) => ['Drv.Udp', { send: here(port), recv: here(0) }, { listen: port, udp: true }],
    ],
    ['UDP that it sends', 'fprime', (port) => ['Drv.Udp', { recv: here(port) }, { connect: `${port}`, udp: true }]],
    [
      'a serial line',
      'fprime',
      async () => {
        const [ours, theirs] = await ptyPair();
        return ['Drv.LinuxUartDriver', { device: theirs }, { device: ours, baud: 921_600 }];
      },
    ],
  ])('can be %s, with %s frames as the dictionary shows', async (_, framing, arrange) => {
    const [type, config, options] = await arrange(await freePort());
    const topology = withDriver(framing, type, config);
    const dictionary = await dictionaryOf(topology);
    expect(framingOf(loadDictionary(dictionary))).toBe(framing);
    await realVehicle(topology, []);
    const ground = await connectGround(dictionary, { ...options, downlinkFolder: folderWith({}) });
    expect(await ground.command('CMD_NO_OP')).toBe('OK');
    await ground.uplink(pattern(700), { to: 'a' });
    expect(readFileSync(await ground.downlink('a'))).toEqual(pattern(700));
  });

  test('is not turned away from the vehicle by a stray datagram', async () => {
    const ground = await connectGround(smallDictionary(), { listen: 0, udp: true, framing: 'fprime' });
    const vehicle = await udpPeer();
    const stray = await udpPeer();
    await vehicle.send(inFrames(smallEvent('Rare')), ground.port);
    await ground.waitForEvent('Rare');
    await stray.send('noise', ground.port);
    await ground.waitForEvent('ground.Dropped');
    await ground.send('GO');
    await ground.waitFor(() => vehicle.datagrams.length + stray.datagrams.length > 0);
    expect(stray.datagrams).toEqual([]);
  });

  test('listens on loopback, and fails at once if its port is taken', async () => {
    const ground = await connectGround(smallDictionary(), { listen: 0 });
    expect(ground).toHaveLogged('ground.link.Listening', { host: '127.0.0.1', port: ground.port });
    const { port } = await listen();
    await expect(connectGround(smallDictionary(), { listen: port })).rejects.toThrow(`listen on 127.0.0.1:${port}`);
  });

  test.each([
    [{}, 'exactly one of listen, connect and device'],
    [{ listen: 0, connect: '127.0.0.1:1' }, 'exactly one of'],
    [{ listen: 65_536 }, 'listen takes PORT or HOST:PORT'],
    [{ connect: 'localhost' }, 'connect takes PORT or HOST:PORT'],
    [{ listen: 0, baud: 9600 }, 'baud needs device'],
    [{ listen: 0, framing: 'hdlc' }, 'framing must be one of ccsds, fprime'],
    [{ listen: 0, timeout: 'soon' }, 'Expected a number and a unit'],
    [{ lisen: 0 }, 'Did you mean "listen"?'],
    [{ listen: 0, set: ['ground.deframer.frameSize=1'] }, 'frameSize'],
  ])('is refused for %j', async (options, message) => {
    await expect(connectGround(smallDictionary(), options)).rejects.toThrow(message);
  });
});

/** The ground, with the test in place of the small vehicle. */
async function small(options) {
  const parent = folderWith({});
  const folder = join(parent, 'down');
  const ground = await connectGround(smallDictionary(), {
    listen: 0,
    framing: 'fprime',
    downlinkFolder: folder,
    ...options,
  });
  const socket = await dial(ground.port);
  return { ground, socket, parent, folder, say: (...packets) => socket.write(inFrames(...packets)) };
}

describe('what comes down', () => {
  test('is counted if it is unknown or bad, and costs only itself', async () => {
    const { ground, say } = await small();
    const heard = [];
    ground.on('telemetry', ({ name, value }) => heard.push([name, value]));
    say(tagged(2, 999), tagged(1, 999, number(1)), number(77, 2), smallEvent('Counted').subarray(0, 9), number(6, 2));
    say(tagged(1, 1, number(5)), smallEvent('Counted', 3));
    expect(await ground.waitForEvent('Counted')).toMatchObject({ name: 'app.Counted', text: 'Counted 3' });
    expect([ground.counts, heard]).toEqual([
      { packets: 7, events: 1, values: 1, unknown: 3, bad: 1 },
      [['app.Level', 5]],
    ]);
    await ground.waitForEvent('ground.Dropped', { args: { instance: 'ground.decoder', unit: 'event' } });
  });

  test('is kept within a limit, in which rare events stay and no wait misses its own', async () => {
    const { ground, say } = await small({ history: 100 });
    const waits = [ground.waitForEvent('Counted', { args: { count: 500 } }), ground.waitForValue('Level', 700)];
    const flood = Array.from({ length: 3000 }, (_, count) => [
      smallEvent('Counted', count),
      tagged(1, 1, number(count)),
    ]);
    say(smallEvent('Rare'), ...flood.flat());
    await Promise.all([...waits, ground.waitForValue('Level', 2999)]);
    const lengths = [ground.log, ground.eventsOf('Counted'), ground.valuesOf('Level')].map(({ length }) => length);
    expect(Math.max(...lengths)).toBeLessThan(120);
    expect(ground.eventsOf('Rare')).toHaveLength(1);
  });

  test('leaves the event loop its turns during a flood, and loses nothing by that', async () => {
    const { ground, say } = await small();
    let countAtNextTurn;
    const stopListening = ground.on('event', ({ name }) => {
      if (name !== 'app.Counted') return;
      stopListening();
      setImmediate(() => (countAtNextTurn = ground.counts.events));
    });
    say(...Array.from({ length: 2000 }, (_, count) => smallEvent('Counted', count)));
    await ground.waitFor(() => ground.eventsOf('Counted').length === 2000 && countAtNextTurn > 0);
    expect(countAtNextTurn).toBeLessThanOrEqual(512);
  });

  test('fails the test if it is a FATAL event that was not expected', async () => {
    const { ground, say } = await small();
    say(smallEvent('Dead'));
    await ground.waitForEvent('Dead');
    await expect(ground.finish()).rejects.toThrow('app.Dead: Dead');
  });

  test('is not waited for once the ground has finished', async () => {
    const { ground } = await small();
    await ground.finish();
    const late = [ground.command('GO'), ground.uplink(pattern(1), { to: 'a' }), ground.downlink('a')];
    const reasons = await Promise.all(late.map((promise) => promise.catch((error) => error.reason)));
    expect(reasons).toEqual(['unsent', 'unsent', 'stopped']);
  });

  test('is asked for by a name that fits one member', async () => {
    const { ground } = await small();
    await expect(ground.command('SET', { level: 1 })).rejects.toThrow('fits 2 commands: app.SET, other.SET');
    expect(() => ground.eventsOf('app.Countd')).toThrow('Did you mean "app.Counted"?');
    expect(() => ground.eventsOf('ground.link.Conected')).toThrow('Did you mean "ground.link.Connected"?');
    await expect(ground.waitForEvent('Counted', { args: { cout: 1 } })).rejects.toThrow(
      "no argument 'cout'. It has count",
    );
    expect(() => ground.on('events', () => undefined)).toThrow("Expected 'event' or 'telemetry'");
    await expect(ground.waitForValue('Level', 1, { within: 1 })).rejects.toThrow('It has no value yet');
  });
});

describe('a file that comes down', () => {
  const filePacket = (kind, index, ...parts) => Buffer.concat([number(3, 2), number(kind, 1), number(index), ...parts]);
  const begin = (name, size = 8) => filePacket(0, 0, number(size), counted('a', 1), counted(name, 1));
  const data = (index, offset, word) => filePacket(1, index, number(offset), number(4, 2), number(word));
  const end = (index, checksum) => filePacket(2, index, number(checksum));
  const whole = (name) => [begin(name), data(1, 0, 1), data(2, 4, 2), end(3, 3)];
  const everything = (folder) => readdirSync(folder, { recursive: true }).sort();

  test('cannot leave the folder, by its name or through a link', async () => {
    const { ground, say, parent, folder } = await small();
    mkdirSync(folder);
    mkdirSync(join(parent, 'outside'));
    symlinkSync('../outside', join(folder, 'door'));
    symlinkSync('../outside/file', join(folder, 'link'));
    const refused = ['../x', 'a/../../x', '/../x', 'door/x', 'link', '', '.', 'x\0'];
    say(...[...refused, '/abs/x'].flatMap(whole));
    await ground.waitForEvent('ground.downlink.Stored', { args: { path: join(folder, 'abs/x') } });
    expect(ground.eventsOf('ground.downlink.Failed').map(({ args }) => args.fileName)).toEqual(refused);
    expect([readdirSync(parent), readdirSync(join(parent, 'outside'))]).toEqual([['down', 'outside'], []]);
  });

  test.each([
    ['its checksum is 0x3, not 0x4', [begin('f'), data(1, 0, 1), data(2, 4, 2), end(3, 4)]],
    ['4 of its bytes did not arrive', [begin('f'), data(1, 0, 1), end(3, 1)]],
    ['a packet lies beyond its end', [begin('f'), data(1, 6, 1)]],
    ['two of its packets overlap', [begin('f'), data(1, 0, 1), data(2, 2, 1)]],
    ['the vehicle canceled it', [begin('f'), data(1, 0, 1), filePacket(3, 2)]],
    ['it has 4294967295 bytes, over maxFileBytes', [begin('f', 0xffff_ffff)]],
  ])('leaves the old one in place if %s', async (reason, packets) => {
    const { ground, say, folder } = await small();
    say(...whole('f'), ...packets);
    await ground.waitForEvent('ground.downlink.Failed', { args: { reason } });
    expect([everything(folder), readFileSync(join(folder, 'f'), 'hex')]).toEqual([['f'], '0000000100000002']);
  });

  test('may have packets that repeat or change places, and a part of one gets a name of its own', async () => {
    const { ground, say, folder } = await small();
    say(begin('f'), data(2, 4, 2), data(1, 0, 1), data(2, 4, 2), end(3, 3));
    say(begin('g'), data(1, 4, 2), end(2, 2), begin('unfinished'));
    await ground.waitForEvent('ground.downlink.Started', { args: { fileName: 'unfinished' } });
    await ground.finish();
    expect(everything(folder).map((name) => [name, readFileSync(join(folder, name), 'hex')])).toEqual([
      ['f', '0000000100000002'],
      ['g.partial', '0000000000000002'],
    ]);
  });

  test('has failed when F´ cannot open it, although its command answers OK', async () => {
    const { ground, say, folder } = await small();
    const fetching = ground.downlink('a');
    await ground.waitForEvent('ground.uplink.CommandSent');
    say(smallEvent('OpCodeDispatched', 4), smallEvent('down.FileOpenError', 'a'), smallEvent('OpCodeCompleted', 4));
    await expect(fetching).rejects.toMatchObject({ reason: 'failed', message: expect.stringContaining('OpenError') });
    expect(existsSync(folder)).toBe(false);
  });

  test.each([
    ['timeout', () => undefined, 200],
    ['disconnected', (socket) => socket.destroy(), 30_000],
  ])('ends as %s when its packets stop', async (reason, happen, within) => {
    const { ground, socket, say } = await small();
    await ground.send('GO');
    const fetching = ground.downlink('a', { within }).catch((error) => error.reason);
    await ground.waitForEvent('ground.uplink.CommandSent', { args: { command: 'down.SendFile' } });
    say(smallEvent('OpCodeDispatched', 4), begin('a'), data(1, 0, 1));
    await ground.waitForEvent('ground.downlink.Started');
    happen(socket);
    expect(await fetching).toBe(reason);
  });
});
