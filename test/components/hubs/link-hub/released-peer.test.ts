import * as framework from 'tprime';
import * as components from 'tprime/components';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { upTo } from '../../../support/lists.js';
import { freePort } from '../../../support/network.js';
import { lacksRelease, loadRelease } from '../../../support/released.js';
import { until } from '../../../support/wait.js';

const current = { ...framework, ...components };

/** The same application, made with either release's API. Each node sends to two ports of the other, and `a` commands `b`. */
async function run(api, node, link, patterns = {}) {
  const { CmdResponse, Com, U32, bytes, command, defineComponent, definePort, input, output } = api;
  const Item = definePort('Test.Item', { n: U32, padding: bytes(5000) });
  const seen = { got: [], answers: [], peers: [], events: [], gate: undefined, out: undefined };
  const Talker = defineComponent({
    name: 'Test.Talker',
    kind: 'active',
    inputs: {
      even: input.async(Item, { depth: 2 }),
      odd: input.async(Item, { depth: 2 }),
      status: input.sync(CmdResponse),
    },
    outputs: { even: output(Item), odd: output(Item), cmd: output(Com, { optional: true }) },
    commands: { WAIT: command({}, { kind: 'sync' }) },
  }).implement(({ out, clock }) => {
    seen.out = out;
    const take = ({ n }) => {
      seen.got.push(n);
      return seen.gate;
    };
    return {
      inputs: { even: take, odd: take, status: ({ sequence, status }) => seen.answers.push(`${sequence} ${status}`) },
      commands: { WAIT: () => clock.sleep(100).then(() => 'OK') },
      ...(api === current && { peerChanged: ({ state }) => seen.peers.push(state) }),
    };
  });
  const instances = {
    x: { type: Talker, node: 'a' },
    y: { type: Talker, node: 'b', baseId: 0x7000 },
    cmdDisp: { type: api.CmdDispatcher, node: 'a' },
    events: { type: api.EventManager, node: 'a' },
  };
  const connections = ['even', 'odd'].flatMap((port) => [`x.${port} -> y.${port}`, `y.${port} -> x.${port}`]);
  connections.push('x.cmd -> cmdDisp.seqCmdBuff', 'cmdDisp.seqCmdStatus -> x.status');
  const topology = {
    name: 'Mixed',
    instances,
    connections,
    patterns: { command: 'cmdDisp', ...patterns },
    links: [{ between: ['a', 'b'], ...link }],
  };
  const deployment = await api.createDeployment(topology, { node });
  deployment.on('event', (event) => seen.events.push(event));
  onTestFinished(() => deployment.stop());
  await deployment.start();
  return Object.assign(seen, {
    deployment,
    logged: (name) => seen.events.filter((event) => event.name.endsWith(name)),
  });
}

async function sendPaced({ out }, count) {
  for (const n of upTo(count)) {
    const send = n % 2 ? out.odd : out.even;
    await send.ready();
    send({ n, padding: new Uint8Array((n * 997) % 5000) });
  }
}

describe.skipIf(lacksRelease())('a node of the release with link protocol 1', () => {
  let release;
  beforeAll(() => (release = loadRelease()), 60_000);
  afterAll(() => release.remove());
  const apiOf = (node, old) => (node === old ? release.api : current);

  test.each(['tcp', 'udp'].flatMap((kind) => ['a', 'b'].map((old) => [kind, old])))(
    'LINK-36 links with a new one over %s when it is the node %s, with pacing, order, commands and restarts',
    async (kind, old) => {
      const link = { [kind]: { port: await freePort() }, windowBytes: 20_000 };
      const nodes = { a: await run(apiOf('a', old), 'a', link), b: await run(apiOf('b', old), 'b', link) };
      const { a, b } = nodes;
      let open;
      a.gate = new Promise((resolve) => (open = resolve));
      b.gate = a.gate;
      const sending = Promise.all([sendPaced(a, 300), sendPaced(b, 300)]);
      await until(() => [a, b].every(({ got, out }) => got.length === 1 && !(out.even.writable && out.odd.writable)));
      open();
      await sending;
      a.out.cmd({ data: Uint8Array.of(0, 0, 0, 0, 0x70, 0), context: 5 });
      await until(() => a.got.length === 300 && b.got.length === 300 && a.answers.length > 0);
      expect([a.got, b.got, a.answers]).toEqual([upTo(300), upTo(300), ['5 OK']]);
      expect([a, b].flatMap(({ logged }) => logged('Dropped'))).toEqual([]);

      const modern = old === 'a' ? b : a;
      const direct = modern.deployment.command(old === 'a' ? 'x.WAIT' : 'y.WAIT');
      await expect(direct).rejects.toThrow(/did not run: .* speaks only version 1/);
      await nodes[old].deployment.stop();
      const again = await run(release.api, old, link);
      await until(() => modern.peers.at(-1) === 'restarted');
      await sendPaced(modern, 10);
      await until(() => again.got.length === 10);
    },
  );

  test('LINK-37 is refused if events cross the link, and both ends name the built-in definitions that have grown', async () => {
    const link = { tcp: { port: await freePort() } };
    const nodes = [
      await run(release.api, 'a', link, { event: 'events' }),
      await run(current, 'b', link, { event: 'events' }),
    ];
    for (const { logged } of nodes)
      await until(() => logged('Mismatch').some(({ text }) => text.includes('tprime@b.$log')));
  });
});
