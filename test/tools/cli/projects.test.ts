import { existsSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tprime } from '../../support/cli.js';
import { folderWith, projectWith } from '../../support/files.js';

const ELSEWHERE = process.platform === 'aix' ? 'linux' : 'aix';

const LIBRARY = {
  'node_modules/acme/package.json': '{ "name": "acme", "type": "module", "exports": "./imu.ts" }',
  'node_modules/acme/tprime.yaml': `components: [./imu.ts]
defaults:
  Acme.Imu: { config: { b: 2, c: 2, d: 2, e: 2 }, queueDepth: 7 }`,
  'node_modules/acme/imu.ts': `import { defineComponent } from 'tprime';
    import { z } from 'zod';
    const one = z.int().default(1);
    const Imu = defineComponent({ name: 'Acme.Imu', kind: 'active', config: z.object({ a: one, b: one, c: one, d: one, e: one }) });
    const saying = (word) => ({ logger }) => ({ start: () => logger.info(word) });
    export const Real = Imu.implement(saying('real'), { requires: { features: ['i2c'] } });
    export const Simulated = Imu.implement(saying('pretend'), { name: 'sim' });
    export const Exotic = Imu.implement(saying('exotic'), { name: 'exotic', requires: { platforms: ['${ELSEWHERE}'] } });`,
};

function project(yaml, more) {
  const cwd = projectWith({ ...LIBRARY, 't.yaml': `name: T\ninclude: [acme]\n${yaml}`, ...more });
  return Object.assign((command, ...args) => tprime([command, 't.yaml', ...args], { cwd }).ended, { cwd });
}
const refusal = (text) => ({ status: 2, stderr: expect.stringContaining(text) });
const IMU = 'instances: { imu: { type: Acme.Imu } }';

test('configuration is overridden by library, project and command line in turn, and can be printed', async () => {
  const run = project(`features: [i2c]
defaults: { Acme.Imu: { config: { c: 3, d: 3, e: 3 } } }
instances: { imu: { type: Acme.Imu, config: { d: 4, e: 4 } } }`);
  expect((await run('config', '--set', 'imu.e=5')).stdout.replace(/ +/g, ' ').split('\n')).toEqual([
    'imu.a = 1 # default',
    'imu.b = 2 # library, node_modules/acme/tprime.yaml:3',
    'imu.c = 3 # project, t.yaml:4',
    'imu.d = 4 # project, t.yaml:5',
    'imu.e = 5 # command line',
    '',
  ]);
});

test('a bad default is reported where it is written', async () => {
  const { stderr } = await project(
    `features: [i2c]\ndefaults:\n  Acme.Imo: {}\n  Acme.Imu: { config: { a: x } }\n${IMU}`,
  )('check');
  expect(stderr).toContain('t.yaml:5:3: error: There is no type "Acme.Imo". Did you mean "Acme.Imu"?');
  expect(stderr).toContain("t.yaml:6:28: error: imu.config.a: expected a number, got 'x'");
});

test('a component is refused at check time where its node lacks a feature or is another platform', async () => {
  const run = project(IMU);
  expect(await run('check')).toMatchObject(refusal('imu: Acme.Imu needs the feature i2c'));
  expect(await run('check', '--feature', 'i2c')).toMatchObject({ status: 0 });
  expect(await run('check', '--implementation', 'exotic')).toMatchObject(refusal(`runs only on ${ELSEWHERE}`));
  expect(await run('run', '--implementation', 'exotic', '--sim', '--for', '1s')).toMatchObject({ status: 0 });
  expect(await run('check', '--platform', 'linx')).toMatchObject(refusal('such as linux'));
});

test('a node can be declared for another platform, and then does not start on this one', async () => {
  const run = project(
    `nodes: { main: { platform: ${ELSEWHERE}-ppc64 } }\ninstances: { imu: { type: Acme.Imu, implementation: exotic } }`,
  );
  expect(await run('check')).toMatchObject({ status: 0 });
  expect(await run('run')).toMatchObject({ status: 1, stderr: expect.stringContaining(`runs only on ${ELSEWHERE}`) });
});

test.each([
  ['', [], 'real real'],
  ['defaults: { all: { implementation: sim } }', [], 'pretend pretend'],
  ['defaults: { Acme.Imu: { implementation: sim } }', ['b=Real'], 'pretend real'],
  ['', ['a=Real', 'sim'], 'real pretend'],
])('with %j and %j the implementations are %s', async (yaml, chosen, said) => {
  const run = project(`features: [i2c]\n${yaml}\ninstances: { a: { type: Acme.Imu }, b: { type: Acme.Imu } }`);
  const { stdout } = await run('run', '--for', '0s', ...chosen.flatMap((choice) => ['--implementation', choice]));
  expect(stdout.match(/\w+$/gm).join(' ')).toBe(said);
});

test.each([
  ['simm', 'No instance has an implementation "simm"'],
  ['imu=simm', 'Acme.Imu has no implementation "simm". Did you mean "sim"?'],
  ['gyro=sim', 'There is no instance of or named "gyro"'],
])('--implementation %s is refused', async (choice, why) => {
  expect(await project(`features: [i2c]\n${IMU}`)('check', '--implementation', choice)).toMatchObject(refusal(why));
});

test('targets and generators get the checked model, and write only under the output folder', async () => {
  const run = project(`features: [i2c]\ntargets: { list: ./list.ts }\ngenerators: [./list.ts]\n${IMU}`, {
    'list.ts': `import type { Target } from 'tprime';
      export default (({ instances: [imu] }, { args }) => ({ [args[0] ?? 'made.txt']: [imu.type, imu.queueDepth, imu.config.b].join() })) satisfies Target;`,
  });
  await run('target', 'list', 'deep/list.txt', '--set', 'imu.b=9');
  await run('build', '--out', 'build');
  expect(['deep/list.txt', 'made.txt'].map((name) => readFileSync(join(run.cwd, 'build', name), 'utf8'))).toEqual([
    'Acme.Imu,7,9',
    'Acme.Imu,7,2',
  ]);
  expect(await run('target', 'list', '../escaped')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('outside the output folder'),
  });
  expect(await run('target', 'lst')).toMatchObject(refusal('Did you mean "list"?'));
});

test('tprime new overwrites nothing, and writes nothing if anything is in the way', async () => {
  const cwd = folderWith({
    'app/topology.yaml': 'name: Mine',
    'app/package.json': '{}',
    'app/test/heater.test.ts': 'mine',
    file: '',
  });
  const create = (where, ...args) => tprime(['new', ...args], { cwd: join(cwd, where) }).ended;
  expect(await create('.', 'project', 'app')).toMatchObject(refusal('package.json, topology.yaml'));
  expect(await create('.', 'project', 'file/app')).toMatchObject(refusal('cannot hold'));
  expect(await create('app', 'component', 'Heater')).toMatchObject(refusal('test/heater.test.ts'));
  expect(await create('app', 'component', "x';")).toMatchObject(refusal('is not a component name'));
  expect(readdirSync(join(cwd, 'app'))).toEqual(['package.json', 'test', 'topology.yaml']);

  expect((await create('app/test', 'component', 'star-tracker')).stdout).toContain(
    'starTracker: { type: Mine.StarTracker }',
  );
  symlinkSync(join(cwd, 'absent'), join(cwd, 'app/components/pump.ts'));
  expect([await create('app', 'component', 'Pump'), existsSync(join(cwd, 'absent'))]).toMatchObject([
    { status: 2 },
    false,
  ]);
});
