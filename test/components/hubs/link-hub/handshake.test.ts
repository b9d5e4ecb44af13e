import { F32, U32, command, definePort, input, output } from 'tprime';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { dial, frame, freePort, fromHex, listen, udpPeer } from '../../../support/network.js';
import { Count, ends, linked, on, pair } from '../../../support/links.js';
import { until } from '../../../support/wait.js';

describe.each(['tcp', 'udp'])('over %s', (kind) => {
  async function disagreeing(port, connections = ['a.send -> b.take'], link = {}) {
    const settings = { port: await freePort() };
    const [a, b] = ends();
    const left = await (await pair(a, b, { kind, settings }))('left');
    const theirs = probe(
      { inputs: { take: input.sync(port) }, commands: { SET: command({ n: U32 }) } },
      { commands: { SET: () => 'OK' } },
    );
    const sender = probe({ outputs: { send: output(port), extra: output(port, { optional: true }) } });
    const run = await linked({ a: on('left', sender), b: on('right', theirs) }, connections, {
      links: [{ kind, settings, ...link }],
    });
    const right = await run('right');
    a.out.send({ n: 1 });
    const said = async (node, count) => {
      await node.nth('Mismatch', count);
      return node
        .named('Mismatch')
        .map(({ args }) => args.detail)
        .sort();
    };
    return {
      left,
      right,
      said,
      theirs,
      retry: async () => {
        await right.deployment.stop();
        const runMatching = await pair(a, b, { kind, settings });
        await runMatching('right');
        return b;
      },
    };
  }

  test('LINK-9 ends that disagree on a type both name the connection, and no handler is called', async () => {
    const { left, right, said, theirs, retry } = await disagreeing(definePort('Test.Count', { n: F32 }));
    const [asU32, asF32] = ['U32', 'F32'].map((type) => `a.send -> b.take: Test.Count { n: ${type} }`);
    expect(await said(left, 2)).toEqual([`only the peer has ${asF32}`, `only this end has ${asU32}`]);
    expect(await said(right, 2)).toEqual([`only the peer has ${asU32}`, `only this end has ${asF32}`]);
    expect([theirs.calls.take, left.named('LinkUp'), right.named('LinkUp')]).toEqual([[], [], []]);
    const corrected = await retry();
    expect(await until(() => corrected.calls.take[0])).toEqual({ n: 1 });
  });

  test('LINK-9 a connection or a setting that only one end has is named at both', async () => {
    const { left, said } = await disagreeing(Count, ['a.extra -> b.SET', 'a.send -> b.take'], { maxCallBytes: 100 });
    expect(await said(left, 3)).toEqual([
      'only the peer has a.extra -> b.SET: Test.Count { n: U32 }',
      'only the peer has maxCallBytes: 100',
      expect.stringContaining('only this end has maxCallBytes'),
    ]);
  });

  test.each([
    ['left', 'right'],
    ['right', 'left'],
  ])('LINK-10 when %s outlives its peer, undelivered calls are counted and not sent again', async (from, to) => {
    const a = probe({ outputs: { send: output(Count) } });
    let room = false;
    const b = probe({ inputs: { take: input.sync(Count) } }, { hasRoom: { take: () => room } });
    const run = await linked({ a: on(from, a), b: on(to, b) }, ['a.send -> b.take'], { links: [{ kind }] });
    const sender = await run(from, [`${from}_to_${to}.hub.telemetryMs=1`]);
    const first = await run(to);
    await sender.nth('LinkUp');
    for (const n of [1, 2, 3]) a.out.send({ n });
    const latest = (channel) => sender.values(`${from}_to_${to}.hub.${channel}`).at(-1);
    await until(() => latest('CallsSent') === 3n && latest('Unacknowledged') === 0);
    await first.deployment.stop();
    await until(() => latest('Up') === false);
    a.out.send({ n: 4 });
    room = true;
    await run(to);
    await until(() => b.calls.take.length);
    expect([b.calls.take, Number((await sender.nth('PeerRestarted')).calls) + first.dropped()]).toEqual([
      [{ n: 4 }],
      3,
    ]);
  });
});

test('LINK-11 heartbeats find a peer that has gone silent, and the link resumes with nothing lost', async () => {
  const port = await freePort();
  const joined = [];
  const proxy = await listen(0, async (near) => {
    near.pause();
    const far = await dial(port);
    joined.push(() => {
      near.unpipe(far);
      far.unpipe(near);
    });
    near.pipe(far).pipe(near);
  });
  const [a, b] = ends();
  const run = await pair(a, b, { settings: { port: proxy.port, listen: { port } }, heartbeatMs: 50, timeoutMs: 300 });
  const nodes = [await run('right'), await run('left', ['left_to_right.hub.telemetryMs=1'])];
  // Until a dialler has heard more than the greeting, it allows its peer five times as long.
  a.out.send({ n: 0 });
  await until(() => nodes[1].values('left_to_right.hub.CallsSent').at(-1) === 1n);
  await until(() => nodes[1].values('left_to_right.hub.Unacknowledged').at(-1) === 0);
  joined.at(-1)();
  a.out.send({ n: 1 });
  for (const node of nodes) expect((await node.nth('LinkDown')).cause).toBe('nothing was heard for 300 ms');
  await until(() => b.calls.take.length === 2);
  expect([b.calls.take, nodes[1].named('PeerRestarted')]).toEqual([[{ n: 0 }, { n: 1 }], []]);
});

test('LINK-12 silent, chatty and numerous strays do not keep the real peer out', async () => {
  const [a, b] = ends();
  const run = await pair(a, b);
  const right = await run('right', ['right_to_left.driver.connectTimeoutMs=3600000']);
  for (let i = 0; i < 100; i++) await dial(run.port);
  (await dial(run.port)).write('tprime');
  (await dial(run.port)).write('GET / HTTP/1.1\r\n');
  await run('left');
  a.out.send({ n: 1 });
  await until(() => b.calls.take.length);
  expect(right.named('Connected').length).toBe(1);
});

test('LINK-12 a stray that knows the greeting is dropped when it proves no link', async () => {
  const [a, b] = ends();
  const run = await pair(a, b, { heartbeatMs: 50, timeoutMs: 300 });
  const right = await run('right');
  const stray = await dial(run.port);
  stray.write('tprime link\n');
  await right.nth('Connected');
  await run('left');
  a.out.send({ n: 1 });
  await until(() => {
    stray.write(frame(fromHex('000307')));
    return b.calls.take.length;
  });
  expect(stray.destroyed).toBe(true);
});

test('LINK-12 stray datagrams do not take the replies of a UDP link', async () => {
  const [a, b] = ends();
  const run = await linked({ a: on('right', a), b: on('left', b) }, ['a.send -> b.take'], { links: [{ kind: 'udp' }] });
  const right = await run('right');
  const stray = await udpPeer();
  await run('left');
  await right.nth('LinkUp');
  for (let n = 0; n < 20; n++) {
    for (const junk of ['hello', frame(fromHex(`000307${'11'.repeat(37)}`))]) await stray.send(junk, run.port);
    a.out.send({ n });
    await until(() => b.calls.take.length > n);
  }
  expect(stray.datagrams).toEqual([]);
});
