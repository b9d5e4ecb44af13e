import { testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { APART, simulateSplit } from '../../../support/split.js';

function watcher(spec = { kind: 'active' }, then = () => {}) {
  const heard = [];
  const made = probe(spec, (context) => ({
    peerChanged({ node, state }) {
      heard.push(`${node} ${state}`);
      return then(context);
    },
  }));
  return Object.assign(made, {
    heard,
    of: (node) => heard.filter((line) => line.startsWith(`${node} `)).map((line) => line.split(' ')[1]),
  });
}

describe.each(APART)('a peer %s', (placement) => {
  test.each(['passive', 'active'])('PEER-1 is reported up, down and restarted to a %s component', async (kind) => {
    const near = watcher({ kind });
    const t = await simulateSplit(placement, { near }, { far: probe({}) }, []);
    t.cut();
    await t.advance('10s');
    t.mend();
    await t.advance('10s');
    await t.kill('b');
    await t.advance('10s');
    await t.start('b');
    await t.advance('10s');
    await t.finish();
    expect(near.of('b')).toEqual(['up', 'down', 'up', 'down', 'restarted']);
  });

  test('PEER-2 that is not there at the start is down, and then up', async () => {
    const near = watcher();
    const t = await simulateSplit(placement, { near }, { far: probe({}) }, [], { nodes: ['a'] });
    await t.advance('1s');
    expect(near.of('b')).toEqual(['down']);
    await t.start(...(placement === 'across a link' ? ['b'] : ['m', 'b']));
    await t.advance('10s');
    expect(near.of('b')).toEqual(['down', 'up']);
  });

  test('PEER-3 is reported rightly over a link that loses half its packets', async () => {
    const near = watcher();
    const link = { uart: { device: '/dev/ttyS0' }, delivery: 'best-effort', timeoutMs: 20_000 };
    const t = await simulateSplit(placement, { near }, { far: probe({}) }, [], { link, links: { loss: 0.5 } });
    await t.waitFor(() => near.of('b').at(-1) === 'up', { within: '2m' });
    await t.restart('b');
    await t.waitFor(() => near.of('b').at(-1) === 'restarted', { within: '2m' });
  });
});

test("PEER-4 a middle node's restart is no restart of the nodes behind it", async () => {
  const near = watcher();
  const t = await simulateSplit('through a middle node', { near }, { far: probe({}) }, []);
  await t.restart('m');
  await t.advance('10s');
  expect([near.of('m'), near.of('b')]).toEqual([
    ['up', 'down', 'restarted'],
    ['up', 'down', 'up'],
  ]);
});

test('PEER-5 a component that is slow to listen misses no restart, and ends on the truth', async () => {
  let waitMs = 600_000;
  const near = watcher({ kind: 'active' }, ({ clock }) => clock.sleep(waitMs));
  const t = await simulateSplit('across a link', { near }, { far: probe({}) }, []);
  await t.restart('b');
  for (let outages = 0; outages < 20; outages++) {
    await t.advance('10s');
    t.cut();
    await t.advance('5s');
    if (outages < 19) t.mend();
  }
  waitMs = 0;
  await t.advance('10m');
  expect(near.of('b')).toContain('restarted');
  expect([near.of('b').at(-1), near.heard.length < 12]).toEqual(['down', true]);
});

test('PEER-6 every node of a large star hears of every other, also over a link for one output', async () => {
  const leaves = Array.from({ length: 45 }, (_, n) => `n${n}`);
  const first = watcher();
  const links = leaves.map((leaf, n) => ({ between: ['hub', leaf], local: {}, ...(n === 1 && { for: [] }) }));
  const t = await testTopology({ name: 'Star', instances: { first: { type: first.type, node: 'n0' } }, links });
  await t.advance('1s');
  expect(first.heard.sort()).toEqual(['hub', ...leaves.slice(1)].map((node) => `${node} up`).sort());
});
