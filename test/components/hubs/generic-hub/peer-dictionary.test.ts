import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Log } from 'tprime';
import { expect, test } from 'vitest';
import { launch, tprime } from '../../../support/cli.js';
import { folderWith } from '../../../support/files.js';
import { word } from '../../../support/ground.js';
import { TIME, TIME_HEX, hubAndPeer, message, peerDictionary } from '../../../support/hub-peer.js';
import { fromHex, listen } from '../../../support/network.js';
import { faultsOf, load } from '../../../support/topologies.js';
import { until } from '../../../support/wait.js';

const sized = (text, width) => word(text.length / 2, width) + text;
const eventOf = (id, severity, args, width = 2) =>
  message(2, 0, word(id) + TIME_HEX + word(severity, 1) + sized(args, width), width);
const channelOf = (id, value, width = 2) => message(3, 0, word(id) + TIME_HEX + sized(value, width), width);
const dictionaryFile = () => join(folderWith({ 'obc.json': peerDictionary() }), 'obc.json');

test("the peer's events and channels are shown by name, and its FATAL does not stop this node", async () => {
  const { t, peerSends, faults } = await hubAndPeer({ hub: { peer: { dictionary: dictionaryFile() } } });
  t.expectFailure('Obc.power.Lost');
  await peerSends(eventOf(0x500, 2, sized('3235b043', 2)));
  await peerSends(eventOf(0x501, 1, ''));
  await peerSends(channelOf(0x500, '2ee0'));
  expect(t.log.filter(({ via }) => via === 'hub')).toMatchObject([
    { name: 'Obc.power.Tripped', node: 'own', time: TIME, severity: 'WARNING_HI', text: 'Tripped at 25\ufffdC' },
    { name: 'Obc.power.Lost', severity: 'FATAL' },
  ]);
  expect([t.valuesOf('Obc.power.Bus'), faults()]).toEqual([[12_000], []]);
});

test("with a dictionary that states no widths, the topology's overrides hold for the peer's events too", async () => {
  const files = { 'obc.json': peerDictionary({}, { version: 'v3.5.0' }) };
  const wire = { profile: 'fprime-3.5', sizeBytes: 4 };
  const hub = { peer: { dictionary: join(folderWith(files), 'obc.json') } };
  const { t, peerSends } = await hubAndPeer({ wire, hub });
  await peerSends(message(2, 0, word(0x500) + TIME_HEX + word(2) + sized(sized('6f6b', 4), 4), 4));
  expect(t.eventsOf('Obc.power.Tripped')).toMatchObject([{ text: 'Tripped at ok' }]);
  const main = topologyFile(JSON.stringify(wire), { one: '{ dictionary: obc.json }' });
  expect((await load({ 'main.yaml': main, ...files })).warnings).toEqual([]);
});

test('what the dictionary cannot explain is a fault, and is lost only if the output leads nowhere', async () => {
  const { t, a, peerSends, faults, dropped } = await hubAndPeer({
    hub: { peer: { dictionary: dictionaryFile(), prefix: 'left' } },
    ports: { log: Log },
    connections: ['hub.eventOut -> a.log'],
  });
  await peerSends(eventOf(0x999, 2, ''));
  await peerSends(channelOf(0x500, '2e'));
  await t.advance('2s');
  expect(faults()).toEqual([
    'BAD_PAYLOAD: it does not fit peer.dictionary: it has no event with the id 0x999',
    'BAD_PAYLOAD: it does not fit peer.dictionary: left.Obc.power.Bus: needs 2 byte(s), but 1 remain',
  ]);
  expect([a.calls.log.length, dropped('peer.dictionary')]).toEqual([1, 1]);
});

const hubFile = (name, peer) => `
  - { file: 'tprime:hub/unframed', prefix: ${name}, config: { hub: { peer: ${peer} } } }`;
const topologyFile = (wire, hubs, port = 50_500) => `name: T
wire: ${wire}
include: ${Object.entries(hubs).reduce((text, [name, peer]) => text + hubFile(name, peer), '')}
instances: {${Object.keys(hubs).map((name) => ` ${name}.driver: { type: Drv.TcpClient, config: { port: ${port} } }`)} }
`;

test('the check names a dictionary that is missing, is for another profile, or repeats names', async () => {
  const files = (wire, hubs) => ({ 'main.yaml': topologyFile(wire, hubs), 'obc.json': peerDictionary() });
  const peer = '{ dictionary: obc.json }';
  expect(await faultsOf(files('fprime-4.1', { one: '{ dictionary: none.json }' }))).toEqual([
    expect.stringMatching(/^main.yaml:4:\d+: Cannot use the dictionary: .*none.json/),
  ]);
  expect(await faultsOf(files('fprime-4.1', { one: peer, two: peer }))).toEqual([
    expect.stringContaining('already in use. Give two.hub a peer.prefix.'),
  ]);
  const { warnings } = await load(files('fprime-4.4', { one: peer, two: '{ dictionary: obc.json, prefix: two }' }));
  expect(warnings[0].message).toContain('has the wire profile fprime-4.1, but this topology has fprime-4.4');
});

test("a built node keeps the dictionary's profile and names, without the file", async () => {
  const server = await listen();
  const folder = folderWith({
    'main.yaml': topologyFile('{ dictionary: obc.json }', { obc: '{ dictionary: obc.json }' }, server.port),
    'obc.json': peerDictionary({ FwSizeStoreType: 'U32' }),
  });
  const built = await tprime(['build', 'main.yaml', '--out', 'out'], { cwd: folder }).ended;
  expect(built).toMatchObject({ status: 0 });
  rmSync(join(folder, 'obc.json'));

  const node = launch(join(folder, 'out/main'), [], { cwd: folder });
  const socket = await until(() => server.sockets[0]);
  socket.write(
    fromHex(eventOf(0x501, 1, '', 4) + eventOf(0x500, 2, sized('6f6b', 4), 4) + channelOf(0x500, '2ee0', 4)),
  );
  await until(() => /Obc.power.Bus.*12000 mV/.test(node.stdout));
  expect(node.stdout).toMatch(/Obc.power.Tripped.*Tripped at ok/);
  node.signalGroup('SIGTERM');
  expect(await node.ended).toMatchObject({ status: 0 });

  const changed = await launch(join(folder, 'out/main'), ['--set', 'obc.hub.peer.dictionary=other.json']).ended;
  expect(changed).toMatchObject({ status: 2, stderr: expect.stringContaining('needs a new build') });
});
