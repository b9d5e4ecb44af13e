import { expect, test } from 'vitest';
import { tprime } from '../support/cli.js';
import { numbered } from '../support/drivers.js';
import { dial, frame, fromHex, listen, udpPeer } from '../support/network.js';
import { devicePath, plugAndCollect } from '../support/pty.js';
import { lacks } from '../support/tools.js';
import { readVectors } from '../support/vectors.js';
import { until } from '../support/wait.js';

const echo = (file, setting) =>
  tprime(['run', `topologies/hub-echo/${file}.yaml`, '--json', '--set', `driver.${setting}`]);
const vectors = readVectors('hub').vectors.filter(({ values }) => values.hubType < 2);

function message(type, port, size) {
  const header = Buffer.alloc(10);
  header.writeUInt32BE(type);
  header.writeUInt32BE(port, 4);
  header.writeUInt16BE(size, 8);
  return Buffer.concat([header, numbered(size)]);
}
const everyIndex = (size) =>
  [0, 1].flatMap((type) => Array.from({ length: 10 }, (_, port) => message(type, port, size)));
const framed = (hub) => frame(Buffer.concat([fromHex('00000003'), hub]));

const STREAMS = {
  async 'tcp-server'() {
    const running = echo('tcp-server', 'port=0');
    return [running, await dial((await running.nth('driver.Listening')).args.port)];
  },
  async 'tcp-client'() {
    const { port, sockets } = await listen();
    return [echo('tcp-client', `port=${port}`), await until(() => sockets[0])];
  },
  async uart() {
    const device = devicePath();
    const line = await plugAndCollect(device);
    const running = echo('uart', `device=${device}`);
    await running.nth('driver.PortOpened');
    return [running, line];
  },
};

async function stopsClean(running) {
  running.child.kill('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
  expect(running.named('buffers.CurrBuffs').at(-1).value).toBe(0);
}

test.for(Object.keys(STREAMS))(
  'HUB-6 %s echoes the frames of C++ F´, and the largest on each index',
  async (file, { skip }) => {
    skip(file === 'uart' && lacks('socat'));
    const [running, peer] = await STREAMS[file]();
    const good = Buffer.concat([
      ...vectors.map(({ frameHex }) => fromHex(frameHex)),
      ...everyIndex(65_535).map(framed),
    ]);
    peer.write(Buffer.concat([Buffer.from('sitting well'), framed(message(0, 10, 1)), framed(message(4, 0, 8))]));
    // socat stops reading while a write blocks, so sending more than the echo can hold would deadlock it.
    const step = file === 'uart' ? 100_000 : good.length;
    for (let sent = 0; sent < good.length; sent += step) {
      peer.write(good.subarray(sent, sent + step));
      await until(() => peer.received().length >= sent);
    }
    await until(() => peer.received().length >= good.length);
    expect(peer.received().equals(good)).toBe(true);
    await stopsClean(running);
  },
);

test('HUB-7 udp echoes one bare message in each datagram, to its sender', async () => {
  const running = echo('udp', 'recv.port=0');
  const peer = await udpPeer();
  const { port } = (await running.nth('driver.PortOpened')).args;
  const messages = [...vectors.map(({ hubHex }) => Buffer.from(hubHex, 'hex')), ...everyIndex(65_497)];
  for (const bad of [[], message(0, 0, 4).subarray(0, 12), Buffer.concat([message(0, 0, 1), message(0, 0, 1)])])
    await peer.send(bad, port);
  for (const [index, sent] of messages.entries()) {
    await peer.send(sent, port);
    expect((await until(() => peer.datagrams[index])).equals(sent)).toBe(true);
  }
  await stopsClean(running);
  expect(running.named('hub.Faults').at(-1).value).toBe(3);
});
