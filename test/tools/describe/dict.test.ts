import { expect, test } from 'vitest';
import { tprime } from '../../support/cli.js';
import { folderWith, projectWith } from '../../support/files.js';
import { GROUND } from '../../support/ground.js';
import { listen } from '../../support/network.js';
import { until } from '../../support/wait.js';

const THING = `import { F32, Time, U64, bytes, channel, command, defineArray, defineComponent, defineEnum, defineStruct, event, parameter } from 'tprime';
console.log('loading');
const Big = defineEnum('T.Big', { LOW: 0n, TOP: 2n ** 64n - 1n }, U64);
const Pose = defineStruct('T.Pose', { z: defineArray('T.Pair', Big, 2), at: Time });
export const Thing = defineComponent({
  name: 'T.Thing', kind: 'active',
  commands: { GO: command({ pose: Pose }, { description: 'Goes' }) },
  events: { Raw: event('COMMAND', '{}', { data: bytes(4) }) },
  telemetry: { Heat: channel(F32, { limits: { high: { red: 9 } } }) },
  parameters: { Size: parameter(Big, { default: 'TOP' }) },
}).implement(() => ({}));
export const Rival = defineComponent({ name: 'T.Rival', kind: 'passive', telemetry: { C: channel(defineEnum('T.Big', ['A'])) } }).implement(() => ({}));`;

function dict(wire, more = '') {
  const topology = `name: T\nwire: ${wire}\ncomponents: [./t.ts]\ninstances: { a: { type: T.Thing, baseId: 16, node: x }, b: { type: T.Thing, node: y }${more} }`;
  return tprime(['dict', 't.yaml'], { cwd: projectWith({ 't.ts': THING, 't.yaml': topology }) }).ended;
}

test('one dictionary covers all nodes, with exact 64-bit numbers and members in order', async () => {
  const { stdout, stderr } = await dict('fprime-4.1');
  const { commands, events, parameters, typeDefinitions, constants, telemetryPacketSets } = JSON.parse(stdout);
  const type = (name) => typeDefinitions.find(({ qualifiedName }) => qualifiedName === name);
  expect(commands.slice(0, 2)).toMatchObject([
    {
      name: 'a.GO',
      opcode: 16,
      annotation: 'Goes',
      formalParams: [{ name: 'pose', type: { name: 'T.Pose', kind: 'qualifiedIdentifier' } }],
    },
    { name: 'a.SIZE_PRM_SET', opcode: 17, commandKind: 'set' },
  ]);
  expect([commands.length, new Set(events.map(({ id }) => id)).size, parameters[0].default]).toEqual([
    6,
    events.length,
    'T.Big.TOP',
  ]);
  expect(Object.entries(type('T.Pose').members).map(([name, { index }]) => name + index)).toEqual(['z0', 'at1']);
  expect([type('ComCfg.Apid').enumeratedConstants.length, constants.length, telemetryPacketSets]).toEqual([11, 6, []]);
  expect(stdout).toContain('"value": 18446744073709551615');
  expect(stderr).toContain('warning: a.Raw holds bytes');
});

test.each([
  ['fprime-3.5', undefined, 'I32', true],
  ['fprime-4.0', 'U32', 'I32', false],
  ['fprime-4.1', 'U16', 'U8', false],
])('the dictionary for %s has its widths', async (wire, descriptor, frameworkEnum, oldLimits) => {
  const { typeDefinitions, telemetryChannels } = JSON.parse((await dict(wire)).stdout);
  const width = (name) => typeDefinitions.find(({ qualifiedName }) => qualifiedName === name);
  expect([width('FwPacketDescriptorType')?.type.name, width('ComCfg.Apid')?.representationType.name]).toEqual([
    descriptor,
    descriptor,
  ]);
  expect([width('Fw.CmdResponse').representationType.name, 'limit' in telemetryChannels[0]]).toEqual([
    frameworkEnum,
    oldLimits,
  ]);
});

test('two types with one name are refused', async () => {
  expect(await dict('fprime-4.1', ', c: { type: T.Rival }')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('both named T.Big'),
  });
});

test.each([
  ['3.5', 'ref-3.5'],
  ['4.1', 'ref'],
])('for GDS %s, %s dials -a and -p, and answers a command on a real socket', async (version, file) => {
  const { wrap, descriptor } = GROUND[version];
  const { port, sockets } = await listen();
  const running = tprime(['run', `topologies/${file}.yaml`, '--json', '-a', 'localhost', '-p', String(port)], {
    env: { TPRIME_DATA: folderWith({}) },
  });
  (await until(() => sockets[0])).write(wrap(Buffer.from(`${descriptor(0)}01000000`, 'hex')));
  await running.nth('cmdDisp.NoOpReceived');
  await until(() =>
    sockets[0]
      .received()
      .toString('hex')
      .includes(`${descriptor(2)}01000006`),
  );
});

test('-p without a ground link is refused', async () => {
  expect(await tprime(['run', 'topologies/demo.yaml', '-p', '1']).ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no instance named comDriver'),
  });
});
