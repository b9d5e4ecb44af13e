import { testTopology } from 'tprime/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tprime } from '../support/cli.js';
import { GROUND, word } from '../support/ground.js';
import { freeRange, fromHex, listen } from '../support/network.js';
import { natsCluster } from '../support/swarm.js';
import { lacks } from '../support/tools.js';
import { until } from '../support/wait.js';

/** Whether, in `events`, each of `size` members has heard each of the others. */
function allHeard(events, size) {
  const heard = events
    .filter(({ name }) => name.endsWith('.PeerDistance'))
    .map(({ node, args }) => `${node} ${Object.values(args)[0]}`);
  return new Set(heard).size === size * (size - 1);
}

function stubEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

test('SWRM-1 five processes each hear the other four, again after one is killed, and each has its own ground link', async () => {
  const mesh = await freeRange(5);
  const ground = await freeRange(5);
  const gds = await listen(ground + 2);
  const options = { env: { SWARM_PORT: String(mesh) } };
  const running = tprime(
    ['run', 'topologies/swarm.yaml', '--json', '--no-telemetry', '-p', String(ground + 1)],
    options,
  );
  await until(() => allHeard(running.records(), 5));
  expect(new Set(running.named('tprime.NodeStarted').map(({ args }) => args.pid)).size).toBe(5);

  process.kill(running.named('tprime.NodeStarted').find(({ node }) => node === 'n3').args.pid, 'SIGKILL');
  await running.nth('tprime.NodeStarted', 6);
  const since = running.records().length;
  await until(() => allHeard(running.records().slice(since), 5));

  const { commands } = JSON.parse((await tprime(['dict', 'topologies/swarm.yaml']).ended).stdout);
  gds.sockets[0].write(
    GROUND['4.1'].wrap(
      fromHex(`0000${word(commands.find(({ name }) => name === 'n2.producer.SEND').opcode)}${word(3)}${word(42)}`),
    ),
  );
  expect((await running.nth('n3.receiver.Received')).args).toEqual({ source: 2, value: 42 });
  running.signalGroup('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
  expect(running.stdout).not.toMatch(/DuplicateId|HandlerFailed/);
});

test.each(['mesh', 'nats'])('SWRM-2 the same swarm runs in a simulation over %s, at any size', async (transport) => {
  stubEnv({ SWARM_TRANSPORT: transport, SWARM_SIZE: '7' });
  const t = await testTopology('tprime:swarm');
  await t.advance('3s');
  await t.restart('n4');
  const since = t.log.length;
  await t.waitFor(() => allHeard(t.log.slice(since), 7), { within: '5s' });
  expect((await t.waitForEvent('n1.gps.PeerDistance', { args: { peer: 7 } })).args.metres / 6000).toBeCloseTo(1, 1);
  await t.command('n4.producer.BROADCAST', { value: 9 });
  await t.advance(10);
  expect(t.log.filter(({ name }) => name.endsWith('.Received')).length).toBe(6);
});

// SWARM_PROCESSES=1 gives each member a process of its own, which takes about 5 GB.
test.skipIf(lacks('nats-server'))(
  'SWRM-3 fifty members exchange positions over three servers, and carry on when one is killed',
  { timeout: 400_000 },
  async () => {
    const servers = await natsCluster(3);
    stubEnv({ SWARM_TRANSPORT: 'nats', SWARM_SIZE: '50', SWARM_SERVERS: servers.map(({ address }) => address).join() });
    const { port } = await listen(0, (socket) => socket.removeAllListeners('data').resume());
    const set = Array.from({ length: 50 }, (_, i) => `n${i + 1}.comDriver.port=${port}`);
    const t = await testTopology(
      process.env.SWARM_PROCESSES ? 'tprime:swarm' : { name: 'Fleet', include: ['tprime:swarm'] },
      { real: true, set },
    );
    async function exchange() {
      const since = t.log.length;
      while (!allHeard(t.log.slice(since), 50)) await t.advance(500);
    }
    await exchange();
    await servers[0].kill();
    await t.waitFor(() => t.log.some(({ name }) => name.endsWith('swarmDriver.Disconnected')));
    await exchange();
    expect(t.log.filter(({ name }) => name.endsWith('swarmDriver.Connected')).length).toBeGreaterThan(50);
  },
);
