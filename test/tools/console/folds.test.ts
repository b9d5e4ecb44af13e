import { expect, test } from 'vitest';
import { viewOf } from '../../../tools/console/page/folding.js';
import { described } from '../../support/console.js';

const POOL = { type: 'Svc.BufferManager' };
const pools = (...names) => Object.fromEntries(names.map((name) => [name, POOL]));
const openAtFirst = ({ folds }) => new Set(folds.flatMap(({ open }, index) => (open ? [index] : [])));

/** The boxes that are drawn, with a + before each that is folded. */
function boxesOf(description, open = openAtFirst(description)) {
  const { folds, instances } = description;
  return viewOf(description, open, false)
    .boxes.map((box) => (box.fold === undefined ? instances[box.instances[0]].name : `+${folds[box.fold].label}`))
    .sort();
}

test('a link is one box, which holds the parts of both its ends and their wiring', async () => {
  const demo = await described('tprime:demo');
  expect(boxesOf(demo)).toEqual(['+flight ↔ payload', 'camera', 'thermostat', 'timer']);
  expect(boxesOf(demo, new Set(demo.folds.keys()))).toEqual(demo.instances.map(({ name }) => name).sort());
  expect(demo.connections.map(({ output }) => output)).toContain('flight_to_payload.driver.recv');
});

test('the reference vehicle opens on its own instances, with the standard services folded', async () => {
  expect(boxesOf(await described('tprime:ref')).join(' ')).toBe(
    '+ccsds +core +data-products +files +params +routing +sequencer +storage +tcp SG1 SG2 fastGroup rateGroupDriver slowGroup timer',
  );
});

test('the swarm opens on one member, and has one box for each of the others', async () => {
  expect(boxesOf(await described('tprime:swarm')).join(' ')).toBe(
    '+ccsds +core +mesh +n2 +n3 +n4 +n5 +routing ' +
      'n1.comDriver n1.gps n1.producer n1.receiver n1.swarmDeframer n1.swarmFramer n1.timer',
  );
});

test('each copy of an include is a box, with its own includes folded inside it', async () => {
  const description = await described({
    'main.json': JSON.stringify({
      name: 'Arms',
      include: [{ file: './arm.json', prefix: 'arm', count: 2 }],
      instances: pools('body', 'head.eye'),
    }),
    'arm.json': JSON.stringify({ include: ['./hand.json'], instances: pools('elbow') }),
    'hand.json': JSON.stringify({ instances: pools('thumb', 'palm') }),
  });
  expect(boxesOf(description)).toEqual(['+arm1', '+arm2', 'body', 'head.eye']);
  const open = openAtFirst(description).add(description.folds.findIndex(({ label }) => label === 'arm2'));
  expect(boxesOf(description, open)).toEqual(['+arm1', '+hand', 'arm2.elbow', 'body', 'head.eye']);
});

test('the calls to and from a folded box share an arrow, and those inside it have none', async () => {
  const demo = await described('tprime:demo');
  const { arrows } = viewOf(demo, new Set(), false);
  expect(arrows.map(({ bothWays, connections }) => [bothWays, connections.map(({ output }) => output)])).toEqual([
    [true, ['camera.reading', 'thermostat.heater']],
  ]);
});

test('very many instances in one file are folded in ranges, so that no fold is too large to draw', async () => {
  const names = Array.from({ length: 1500 }, (_, index) => `p${index}`);
  const description = await described({ 'main.json': JSON.stringify({ name: 'Many', instances: pools(...names) }) });
  expect(boxesOf(description)).toEqual(['+p0 … p624', '+p1250 … p1499', '+p625 … p1249']);
  const parents = [...description.folds.map(({ parent }) => parent), ...description.instances.map(({ fold }) => fold)];
  const sizes = description.folds.map((_, index) => parents.filter((parent) => parent === index).length);
  expect(Math.max(...sizes)).toBe(25);
});
