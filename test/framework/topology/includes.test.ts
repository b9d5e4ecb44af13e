import { expect, onTestFinished, test, vi } from 'vitest';
import { LIMITS } from '../../../config/limits.js';
import { faultsOf, load, wiring } from '../../support/topologies.js';

const CAMERA = `instances:
  sensor: { type: T.Sensor, baseId: 0x100, config: { gain: 2, label: camera } }
  relay: { type: T.Relay }
connections: [sensor.reading -> relay.take, relay.give -> recorder.readingIn]
`;

test('one file can be included twice, each time with its own prefix, node, ids and configuration', async () => {
  const topology = await load(
    {
      'main.yaml': `name: T
include:
  - { file: parts/camera.yaml, prefix: left }
  - { file: parts\\camera.yaml, prefix: right, node: payload, baseId: 0x1000, config: { sensor: { gain: 3 } } }
instances: { recorder: { type: T.Recorder } }
links: [{ between: [flight, payload], tcp: { port: 1 } }]
`,
      'parts/camera.yaml': CAMERA,
    },
    { set: ['left.sensor.label=port'] },
  );
  expect(topology.instance('left.sensor')).toMatchObject({
    node: 'flight',
    baseId: 0x100,
    config: { gain: 2, label: 'port' },
  });
  expect(topology.instance('right.sensor')).toMatchObject({
    node: 'payload',
    baseId: 0x1100,
    config: { gain: 3, label: 'camera' },
  });
  expect(wiring(topology)).toEqual([
    'left.sensor.reading -> left.relay.take',
    'left.relay.give -> recorder.readingIn',
    'right.sensor.reading -> right.relay.take',
    'right.relay.give -> recorder.readingIn',
  ]);
});

test('paths are relative to the including file, prefixes nest, and a shared include counts once', async () => {
  const topology = await load({
    'main.yaml': 'name: T\ninclude: [a/one.yaml, a/two.yaml, { file: a/one.yaml, prefix: spare }]',
    'a/one.yaml': 'include: [{ file: ../base.yaml, prefix: core }]',
    'a/two.yaml': 'include: [{ file: ../base.yaml, prefix: core }]',
    'base.yaml': 'wire: fprime-3.5\ninstances: { recorder: { type: T.Recorder } }',
  });
  expect(topology.instances.filter(({ generated }) => !generated).map(({ name }) => name)).toEqual([
    'core.recorder',
    'spare.core.recorder',
  ]);
  expect(topology.nodes[0].wire.name).toBe('fprime-3.5');
});

const main = (include) => `name: T\ninclude: [${include}]\ninstances: { recorder: { type: T.Recorder } }`;

test.each([
  [
    { 'main.yaml': main('a.yaml'), 'a.yaml': 'include: [b.yaml]', 'b.yaml': 'include: [./a.yaml]' },
    'b.yaml:1:11: The includes form a cycle: a.yaml -> b.yaml -> a.yaml.',
  ],
  [{ 'main.yaml': main('{ file: main.yaml, prefix: again }') }, 'The includes form a cycle: main.yaml -> main.yaml.'],
  [
    { 'main.yaml': `${main('camra.yaml')}\nconnections: [relay.give -> recorder.readingIn]`, 'camera.yaml': CAMERA },
    'main.yaml:2:11: There is no file "camra.yaml". Did you mean "camera.yaml"?',
  ],
  [{ 'main.yaml': main('tprime:dmeo') }, 'There is no shipped topology "tprime:dmeo". Did you mean "tprime:demo"?'],
  [{ 'main.yaml': main('parts'), 'parts/x': '' }, 'Cannot load parts: it is a folder'],
  [
    { 'main.yaml': main('a.yaml'), 'a.yaml': 'instances: { recorder: { type: T.Relay } }' },
    'main.yaml:3:14: The instance name "recorder" is already used at a.yaml:1:14',
  ],
  [
    { 'main.yaml': main('{ file: c.yaml, config: { snsor: {} } }'), 'c.yaml': CAMERA },
    'main.yaml:2:37: The included file has no instance "snsor". Did you mean "sensor"?',
  ],
  [
    { 'main.yaml': main('{ file: c.yaml, config: { sensor: { gain: x } } }'), 'c.yaml': CAMERA },
    'main.yaml:2:53: sensor.config.gain: expected a number',
  ],
  [
    { 'main.yaml': main('a.yaml, b.yaml'), 'a.yaml': 'wire: fprime-3.5', 'b.yaml': 'wire: fprime-4.0' },
    'b.yaml:1:7: Another include asks for fprime-3.5',
  ],
])('a faulty include is reported where it was written: %#', async (files, fault) => {
  expect(await faultsOf(files)).toEqual([expect.stringContaining(fault)]);
});

test('the main file settles a disagreement between includes about the wire profile', async () => {
  const files = {
    'main.yaml': `wire: fprime-4.1\n${main('a.yaml, b.yaml')}`,
    'a.yaml': 'wire: fprime-3.5',
    'b.yaml': 'wire: fprime-4.0',
  };
  expect((await load(files)).nodes[0].wire.name).toBe('fprime-4.1');
});

test('includes that multiply are refused at a stated limit', async () => {
  const level = (n) => `include: [{ file: ${n + 1}.yaml, prefix: a }, { file: ${n + 1}.yaml, prefix: b }]`;
  const files = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`${n}.yaml`, level(n)]));
  expect(await faultsOf({ 'main.yaml': main('0.yaml'), ...files, '30.yaml': '{}' })).toEqual([
    expect.stringContaining('There are more than 10000 includes'),
  ]);
});

test('copies of a file without instances have a limit of their own', async () => {
  const files = {
    'main.yaml': main('{ file: many.yaml, prefix: a, count: 3 }'),
    'many.yaml': 'include: [{ file: empty.yaml, prefix: b, count: 4000 }]',
    'empty.yaml': '{}',
  };
  expect((await load(files)).nodes).toHaveLength(1);

  // Reaching the real limit takes seconds.
  const limit = vi.spyOn(LIMITS, 'includedCopies', 'get').mockReturnValue(1000);
  onTestFinished(() => limit.mockRestore());
  expect(await faultsOf(files)).toEqual([expect.stringContaining('There are more than 1000 copies of included files')]);
});

test('an include without instances of its own hides no fault', async () => {
  const files = { 'main.yaml': main('wires.yaml'), 'wires.yaml': 'connections: [nobody.out -> recorder.run]' };
  expect(await faultsOf(files)).toEqual([expect.stringContaining('wires.yaml:1:15: There is no instance "nobody"')]);
});

test('an include with a count makes numbered copies, which can add to their number', async () => {
  const files = {
    'main.yaml':
      'name: T\ninclude: [{ file: one.yaml, count: "${N:-2}", prefix: p, node: n, baseId: 0x100, vars: { BASE: 40 } }]',
    'one.yaml':
      'instances: { r: { type: T.Relay, baseId: 1 }, t: { type: Drv.TcpServer, config: { port: "${BASE+INDEX+COUNT}" } } }',
  };
  const { instance, nodes } = await load(files, { env: { N: '3', INDEX: '9' } });
  expect([nodes.map(({ name }) => name), instance('p3.r').baseId, instance('p2.t').config.port]).toEqual([
    ['n1', 'n2', 'n3'],
    0x301,
    45,
  ]);
  expect(await faultsOf({ ...files, 'one.yaml': 'description: ${BASE+TYPO}' })).toEqual([
    expect.stringContaining('TYPO is not set to a whole number'),
  ]);
  expect(await faultsOf({ ...files, 'main.yaml': 'name: T\ninclude: [{ file: one.yaml, count: 2 }]' })).toEqual([
    expect.stringContaining('needs a prefix'),
  ]);
});
