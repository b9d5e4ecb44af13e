import { TcpClient, TcpServer } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';

const dialling = (connectTimeoutMs, options) =>
  testTopology(
    {
      name: 'Dialling',
      instances: {
        server: { type: TcpServer, node: 'ground', config: { port: 5000 } },
        client: { type: TcpClient, node: 'rover', config: { port: 5000, connectTimeoutMs } },
      },
    },
    options,
  );

test('a simulated connect whose round trip is over connectTimeoutMs times out, and names the setting', async () => {
  const t = await dialling(3000, { links: { latencyMs: 1600 } });
  await t.advance('1m');
  expect(t.eventsOf('client.Connected')).toEqual([]);
  expect(t.eventsOf('client.ConnectFailed').at(-1).args.cause).toMatch(/within 3000 ms.*raise connectTimeoutMs/);
  t.setLink('ground', 'rover', { latencyMs: 1400 });
  await t.waitForEvent('client.Connected', { within: '8s' });
});

test.each([1500, 4200, 13_100])('a simulated connect goes through soon after a partition of %i ms', async (ms) => {
  const t = await dialling(15_000, { nodes: ['ground'] });
  t.partition('ground', 'rover');
  await t.start('rover');
  await t.advance(ms);
  expect(t.eventsOf('client.Connected')).toEqual([]);
  t.heal('ground', 'rover');
  await t.waitForEvent('client.Connected', { within: 1010 });
  expect(t.eventsOf('client.ConnectFailed')).toEqual([]);
});
