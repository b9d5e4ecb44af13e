import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, parseAllDocuments } from 'yaml';
import { expect, test } from 'vitest';
import { tprime } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { ptyPair } from '../support/pty.js';
import { lacks } from '../support/tools.js';

/** The demo with other links, or with none and no nodes. */
function demoWith(link) {
  const demo = parse(readFileSync(join(ROOT, 'topologies/demo.yaml'), 'utf8'));
  demo.components = demo.components.map((path) => join(ROOT, 'topologies', path));
  demo.links = link && [{ between: ['flight', 'payload'], ...link }];
  if (!link) for (const instance of Object.values(demo.instances)) delete instance.node;
  return { cwd: folderWith({ 'demo.json': JSON.stringify(demo) }) };
}

const LINKS = {
  'one process': () => undefined,
  tcp: async () => ({ tcp: { port: await freePort() } }),
  udp: async () => ({ udp: { port: await freePort() } }),
  uart: async () => ({ uart: { device: await ptyPair() } }),
};

// How far the temperature overshoots depends on when a command lands. What is read and decided does not.
test.for(Object.keys(LINKS))('LINK-19 the demo gives the same results in %s', async (name, { skip }) => {
  skip(name === 'uart' && lacks('socat'));
  const running = tprime(['run', 'demo.json', '--json', '--set', 'timer.hz=100'], demoWith(await LINKS[name]()));
  await running.nth('camera.HeaterOff', 2);
  running.child.kill('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });

  const decisions = running.records().filter((record) => /^thermostat\.Too/.test(record.name));
  const temperatures = running.named('camera.Temperature').map(({ value }) => value);
  expect(decisions.slice(0, 4).map((record) => record.name.slice(14))).toEqual(['Cold', 'Warm', 'Cold', 'Warm']);
  expect(decisions[0].text).toBe('Reading 2 is 17.9 °C: commanding the heater on');
  expect(decisions.map(({ args }) => args.celsius)).toEqual(decisions.map(({ args }) => temperatures[args.sequence]));
  expect(running.named('thermostat.Readings').at(-1).value).toBe(temperatures.length);
});

test('check --expand shows what each node runs, hubs included', async () => {
  const { stdout, status } = await tprime(['check', 'topologies/demo.yaml', '--expand']).ended;
  const [flight, payload] = parseAllDocuments(stdout)
    .map((document) => document.toJS())
    .sort((a, b) => a.name.localeCompare(b.name));
  expect([status, payload.instances['payload_to_flight.driver'].type]).toEqual([0, 'Drv.TcpClient']);
  expect(payload.connections).toContain('camera.reading -> payload_to_flight.hub.serialIn[0]');
  expect(flight.connections).toContain('flight_to_payload.hub.serialOut[0] -> thermostat.readingIn');
});

test('a buffer has the same name in a link under the command line as in a program', async () => {
  const topology = `name: T
instances: { a: { type: Svc.Deframer, node: a }, b: { type: Svc.BufferManager, node: b } }
connections: [a.bufferOut -> b.bufferSendIn]
links: [{ between: [a, b], local: {} }]`;
  const { stdout } = await tprime(['check', 't.yaml', '--expand'], { cwd: folderWith({ 't.yaml': topology }) }).ended;
  expect(stdout).toContain('{ buffer: FwBuffer }');
});

test.each([
  [{ tcp: { port: 1, listen: { host: '0.0.0.0' } } }, true],
  [{ udp: { port: 1, host: '198.51.100.1' } }, true],
  [{ tcp: { port: 1, host: '::', tls: { pskEnv: 'KEY' } } }, false],
  [{ tcp: { port: 1, host: 'localhost' } }, false],
])('check warns of a link beyond loopback without TLS: %j', async (link, warns) => {
  const { stderr, status } = await tprime(['check', 'demo.json'], demoWith(link)).ended;
  expect([status, /^demo.json:1:\d+: warning: This link listens on .* without TLS/.test(stderr)]).toEqual([0, warns]);
});
