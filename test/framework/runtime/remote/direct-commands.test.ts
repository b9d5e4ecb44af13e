import { crc32 } from 'node:zlib';
import { F64, U32, U64, bytes, command, createDeployment, defineComponent } from 'tprime';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MAX_HOPS, writeLetter } from '../../../../framework/runtime/remote/direct/letter.js';
import { DirectCommands } from '../../../../framework/runtime/remote/direct/direct-commands.js';
import { Peers } from '../../../../framework/runtime/remote/peers.js';
import { systemTime } from '../../../../framework/runtime/time-source.js';
import { loadTopology } from '../../../../framework/topology/load.js';
import { Feed } from '../../../../tools/launch/feed.js';
import { createHost } from '../../../../tools/launch/loader/host.js';
import { Simulator } from '../../../../tools/launch/simulator.js';
import { freePort } from '../../../support/network.js';

function target(runs) {
  return defineComponent({
    name: 'Test.Target',
    kind: 'passive',
    commands: {
      GO: command({ n: U32, ms: U32 }, { kind: 'sync' }),
      ODD: command({ big: U64, x: F64, raw: bytes(65_535) }, { kind: 'sync' }),
      NO: command({}, { kind: 'sync' }),
    },
  }).implement(({ clock }) => ({
    commands: {
      async GO({ n, ms }) {
        runs.push(n);
        await clock.sleep(ms);
        return n % 2 ? 'VALIDATION_ERROR' : 'OK';
      },
      ODD(args) {
        runs.push(args);
        return 'OK';
      },
      NO: () => 'EXECUTION_ERROR',
    },
  }));
}

/** The nodes a, b and c in a row, with no connection and no dispatcher. Commands go from a to c. */
async function chain({ seed = 1, conditions = {}, kind = 'udp', first = {}, second = {} } = {}) {
  const runs = [];
  const links = [
    { between: ['a', 'b'], [kind]: { port: 5001 }, ...first },
    { between: ['b', 'c'], [kind]: { port: 5002 }, ...second },
  ];
  const definition = { name: 'Chain', instances: { far: { type: target(runs), node: 'c' } }, links };
  const topology = await loadTopology(definition, createHost());
  const simulator = new Simulator(topology, seed, conditions);
  const feeds = {};
  const nodes = {};
  const settle = (work) => simulator.settle(work, 600_000, 'the test');
  async function start(name) {
    const plan = topology.nodes.find((node) => node.name === name);
    feeds[name] = new Feed(plan.directory);
    nodes[name] = simulator.start(plan, feeds[name]);
    await settle(nodes[name].started);
  }
  for (const name of ['a', 'b', 'c']) await start(name);
  return {
    runs,
    nodes,
    start,
    settle,
    advance: (ms) => simulator.world.clock.run(ms),
    send: (name, args = {}) => feeds.a.command(`far.${name}`, args).catch((error) => error.message),
  };
}

describe('a command for another node', () => {
  test('passes a middle node with every value intact, and brings its own status back', async () => {
    const { send, settle, runs } = await chain({ conditions: { loss: 0.1 } });
    const args = { big: 2n ** 64n - 1n, x: -0, raw: Uint8Array.from({ length: 20_000 }, (_, i) => i * 7) };
    expect(await settle(send('ODD', args))).toBe('OK');
    expect(await settle(send('ODD', { ...args, x: NaN, raw: Buffer.from([1]) }))).toBe('OK');
    expect(runs).toEqual([args, { ...args, x: NaN, raw: Uint8Array.of(1) }]);
    expect(await settle(send('NO'))).toBe('EXECUTION_ERROR');
  });

  test.each([1, 2, 3, 4])('runs exactly once over links that lose, repeat and reorder: seed %i', async (seed) => {
    const conditions = { loss: 0.1, duplication: 0.3, corruption: 0.02, jitterMs: 300 };
    const { send, settle, runs, advance } = await chain({ seed, conditions });
    await advance(20_000);
    const numbers = Array.from({ length: 120 }, (_, n) => n);
    for (const batch of [numbers.slice(0, 60), numbers.slice(60)]) {
      const statuses = await settle(Promise.all(batch.map((n) => send('GO', { n, ms: n * 10 }))));
      expect(statuses).toEqual(batch.map((n) => (n % 2 ? 'VALIDATION_ERROR' : 'OK')));
    }
    await advance(5000);
    expect(runs.toSorted((a, b) => a - b)).toEqual(numbers);
  });

  test('may run for minutes, and is answered although the middle node restarts', async () => {
    const { send, settle, runs, advance, nodes, start } = await chain({ kind: 'tcp' });
    const answer = send('GO', { n: 2, ms: 120_000 });
    await advance(1000);
    await nodes.b.kill();
    await start('b');
    expect([await settle(answer), runs]).toEqual(['OK', [2]]);
  });

  test('is not given to the next life of its node', async () => {
    const { send, settle, runs, advance, nodes, start } = await chain();
    const answer = send('GO', { n: 2, ms: 60_000 });
    await advance(1000);
    await nodes.c.kill();
    await start('c');
    expect(await settle(answer)).toBe('far.GO may or may not have run: the node c restarted');
    expect([await settle(send('GO', { n: 4, ms: 0 })), runs]).toEqual(['OK', [2, 4]]);
  });

  test("is not mistaken for one from its sender's last life", async () => {
    const { send, settle, runs, nodes, start } = await chain();
    await settle(send('GO', { n: 1, ms: 0 }));
    await nodes.a.kill();
    await start('a');
    expect([await settle(send('GO', { n: 2, ms: 0 })), runs]).toEqual(['OK', [1, 2]]);
  });

  test('says that its node is away, and does not run when that is back', async () => {
    const { send, settle, runs, advance, nodes, start } = await chain();
    const running = send('GO', { n: 2, ms: 60_000 });
    await advance(1000);
    await nodes.c.kill();
    expect(await settle(running)).toBe('far.GO may or may not have run: the node c went away');
    expect(await settle(send('GO', { n: 4, ms: 0 }))).toBe('far.GO did not run: the node c is away');
    await start('c');
    await advance(30_000);
    expect(runs).toEqual([2]);
  });

  test('is bounded in number and size, and ends when its sender stops', async () => {
    const { send, settle, advance, nodes } = await chain();
    const large = await send('ODD', { big: 0n, x: 0, raw: new Uint8Array(65_535) });
    expect(large).toMatch(/did not run: it has \d+ bytes as JSON, and at most 131072/);
    const waiting = Array.from({ length: 64 }, (_, n) => send('GO', { n, ms: 60_000 }));
    expect(await send('NO')).toBe('far.NO did not run: 64 commands for the node c are still unanswered');
    await advance(2000);
    await settle(nodes.a.stop());
    const reasons = new Set(await Promise.all(waiting));
    expect([...reasons]).toEqual(['far.GO may or may not have run: the node a, which sent it, stopped']);
  });

  test.each(['first', 'second'])('does not pass the %s link if that is closed to it', async (link) => {
    const { send, settle, runs } = await chain({ [link]: { directCommands: false } });
    expect(await settle(send('GO', { n: 2, ms: 0 }))).toMatch(/towards c has directCommands: false/);
    expect(runs).toEqual([]);
  });
});

test('a node runs a letter only from a link that may bring it, and only between the lives that it names', () => {
  const runs = [];
  const peers = new Peers('b', 2);
  const open = { leadsTo: ['a'], acceptsFor: ['b'], carriesCommands: true, timeoutMs: 3000, send() {} };
  peers.addCarrier(open);
  peers.report({ node: 'a', state: 'up', life: 1, route: 0, legacy: false });
  const direct = new DirectCommands('b', { peers, time: systemTime }, async (name) => {
    runs.push(name);
    return 'OK';
  });
  const body = Buffer.from('["x.GO",{}]');
  const address = { from: crc32('a'), to: crc32('b'), fromLife: 1, toLife: 2, slot: 0, sequence: 1 };
  const good = { ...address, kind: 'part', hopsLeft: MAX_HOPS, turn: 1, offset: 0, total: body.length, body };

  expect(direct.take(writeLetter(good), { ...open, acceptsFor: [] })).toBe(false);
  expect(direct.take(writeLetter({ ...good, slot: 64 }), open)).toBe(false);
  expect(direct.take(writeLetter(good).subarray(0, 35), open)).toBe(false);
  direct.take(writeLetter(good), { ...open, carriesCommands: false });
  direct.take(writeLetter({ ...good, fromLife: 9 }), open);
  direct.take(writeLetter({ ...good, toLife: 9 }), open);
  expect(runs).toEqual([]);
  direct.take(writeLetter(good), open);
  direct.take(writeLetter(good), open);
  expect(runs).toEqual(['x.GO']);
});

test('createDeployment commands another node straight after its start, and checks the arguments first', async () => {
  const runs = [];
  const type = target(runs);
  const topology = {
    name: 'Pair',
    instances: { far: { type, node: 'b' }, lone: { type, node: 'island' } },
    links: [{ between: ['a', 'b'], tcp: { port: await freePort() } }],
  };
  const [a, b] = await Promise.all(['a', 'b'].map((node) => createDeployment(topology, { node })));
  onTestFinished(() => Promise.all([a.stop(), b.stop()]));
  await Promise.all([a.start(), b.start()]);

  expect(await a.command('far.GO', { n: 2, ms: 0 })).toBe('OK');
  await expect(a.command('far.GO', { n: '2', ms: 0 })).rejects.toMatchObject({ name: 'ValueError', field: 'far.GO.n' });
  await expect(a.command('far.GOO')).rejects.toThrow('Did you mean "far.GO"?');
  await expect(a.command('lone.NO')).rejects.toThrow('no link leads from the node a to island');
  expect(runs).toEqual([2]);
});
