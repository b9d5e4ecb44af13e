import { BufferGet, Sched, defineComponent, input, output } from 'tprime';
import { BufferManager, TcpClient, TcpServer, Timer, Udp } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { Camera } from '../../../deployments/demo/camera.js';
import { probe, topologyOf } from '../../support/deploy.js';
import { Count, ends, on } from '../../support/links.js';

const DEMO = 'topologies/demo.yaml';

test.each([false, true])('an instance can be swapped for a fake, with real: %s', async (real) => {
  const camera = Camera.definition.implement(({ out, log }) => ({
    inputs: { run: () => out.reading({ sequence: 1, celsius: 99 }) },
    commands: {
      SET_HEATER: ({ on }) => {
        if (!on) log.HeaterOff({ celsius: 99 });
        return 'OK';
      },
    },
  }));
  const t = await testTopology(DEMO, { real, fakes: { camera } });
  const readings = await t.watch('camera.reading');
  await t.waitForEvent('camera.HeaterOff', { args: { celsius: 99 } });
  await t.waitFor(() => readings.length > 0);
  expect(readings[0]).toEqual({ args: { sequence: 1, celsius: 99 }, portNum: 0 });
});

test('a wait that runs out says what it saw, with the seed and the time', async () => {
  const t = await testTopology(DEMO, { seed: 42 });
  await expect(t.waitForValue('thermostat.Readings', 999, { within: 1050 })).rejects.toThrow(
    'to be 999. Its latest value is 10 (seed 42, at 1050 ms)',
  );
  await t.waitForEvent('camera.HeaterOn', { within: 0 });
  await expect(t.waitForEvent('camera.HeaterOn', { within: 0 })).rejects.toThrow(
    'It came 1 time(s), last as "Heater on at 17.9 °C"',
  );
});

test('a misspelt name is an error, and not a wait', async () => {
  const t = await testTopology(DEMO);
  await expect(t.waitForEvent('camera.HeaterOnn')).rejects.toThrow('Did you mean "camera.HeaterOn"?');
  await expect(t.command('camera.SET_HEATR')).rejects.toThrow('Did you mean "camera.SET_HEATER"?');
  await expect(t.watch('camera.readin')).rejects.toThrow('Did you mean "camera.reading"?');
  expect(() => t.partition('flight', 'paylod')).toThrow('Did you mean "payload"?');
  await expect(testTopology(DEMO, { fakes: { camra: Camera } })).rejects.toThrow('Did you mean "camera"?');
});

test.each([
  [({ out }) => out.get({ size: 1 }), 'pool.BuffersOutstanding: 1 buffer(s) were never returned'],
  [() => JSON.parse('{'), 'a.run failed 1 time(s)'],
])('the end of a test fails on a leak or a handler error, unless it is expected: %#', async (run, message) => {
  const type = defineComponent({
    name: 'Test.A',
    kind: 'passive',
    inputs: { run: input.sync(Sched) },
    outputs: { get: output(BufferGet) },
  }).implement((context) => ({ inputs: { run: () => run(context) } }));
  const topology = topologyOf(
    { a: { type }, pool: { type: BufferManager }, timer: { type: Timer, config: { hz: 1 } } },
    ['timer.tick -> a.run', 'a.get -> pool.bufferGetCallee'],
  );
  const careless = await testTopology(topology, { seed: 5 });
  const prepared = await testTopology(topology);
  for (const t of [careless, prepared]) await t.advance('1s');
  prepared.expectFailure(message);
  await expect(careless.finish()).rejects.toThrow(
    `(seed 5):\n  ${message.startsWith('pool') ? '' : 'tprime.HandlerFailed: '}${message}`,
  );
});

test('the same seed gives the same bytes on the link at the same times, and another seed does not', async () => {
  async function trace(seed) {
    const links = { latencyMs: 5, jitterMs: 20, loss: 0.1, corruption: 0.1, duplication: 0.1 };
    const t = await testTopology(DEMO, { seed, links, watch: ['flight_to_payload.driver.recv'] });
    await t.advance('10s');
    await t.restart('payload');
    await t.advance('10s');
    return [t.log, t.callsOf('flight_to_payload.driver.recv')];
  }
  const first = await trace(7);
  const again = await trace(7);
  const other = await trace(8);
  expect(first[1].map(({ args }) => Buffer.from(args.buffer).toString('hex')).join()).toContain('deadbeef');
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test.each([
  [{ latencyMs: 250, jitterMs: 0 }, 250],
  // One call of 8 bytes, in a packet of 21, in a frame of 14.
  [{ latencyMs: 0, jitterMs: 0, bytesPerSecond: 1000 }, 43],
])('with %j a call takes %i ms', async (conditions, ms) => {
  const [a, b] = ends();
  const links = [{ between: ['left', 'right'], udp: { port: 1 }, heartbeatMs: 60_000, timeoutMs: 120_000 }];
  const t = await testTopology(topologyOf({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take'], { links }));
  await t.advance('1s');
  t.setLink('left', 'right', conditions);
  a.out.send({ n: 1 });
  await t.waitFor(() => b.calls.take.length > 0);
  expect(t.now).toBeCloseTo(1000 + ms);
});

test('a partition is found by the heartbeats, and nothing is lost to it', async () => {
  const t = await testTopology(DEMO);
  await t.advance('1s');
  t.partition('flight', 'payload');
  await t.waitForEvent('payload_to_flight.hub.LinkDown', { within: '4s' });
  await t.advance('1m');
  t.heal('flight', 'payload');
  await t.advance(10_050);
  expect(t.valuesOf('thermostat.Readings').at(-1)).toBe(t.valuesOf('camera.Temperature').length);
});

test('drivers that are wired by hand find each other by address', async () => {
  const driver = (type, config) => ({ type, config });
  const t = await testTopology(
    topologyOf({
      server: driver(TcpServer, { port: 7 }),
      rival: driver(TcpServer, { port: 7 }),
      udp: driver(Udp, { recv: { port: 7 } }),
      client: driver(TcpClient, { host: 'localhost', port: 7 }),
      lost: driver(TcpClient, { port: 8 }),
    }),
  );
  await t.advance('5s');
  expect(t.log.map(({ name }) => name).sort()).toEqual([
    'client.Connected',
    'lost.ConnectFailed',
    'rival.ListenFailed',
    'server.Connected',
    'server.Listening',
    'udp.PortOpened',
  ]);
});

test('work that never ends does not stop the clock', async () => {
  const busy = probe(
    { kind: 'active', inputs: { again: input.async(Count) }, outputs: { self: output(Count) } },
    ({ out, clock, stopping }) => ({
      start: () => out.self({ n: 0 }),
      inputs: { again: () => clock.defer(() => stopping.aborted || out.self({ n: 0 })) },
    }),
  );
  const t = await testTopology(topologyOf({ busy }, ['busy.self -> busy.again']));
  await t.advance(100);
  expect(t.now).toBeGreaterThanOrEqual(100);
});
