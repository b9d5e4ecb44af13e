import { describe, expect, test } from 'vitest';
import { TPRIME, launch, tprime } from '../../support/cli.js';
import { ONE_NODE, TWO_NODES, thing } from '../../support/examples.js';
import { folderWith, projectWith } from '../../support/files.js';

const project = (source, topology = ONE_NODE) => ({ cwd: projectWith({ 'thing.ts': source, 't.yaml': topology }) });
const run = (options, ...flags) => tprime(['run', 't.yaml', ...flags], options);

test.each([
  [[], 'Usage: tprime'],
  [['chekc', 'x'], 'Did you mean check?'],
  [['run'], "missing required argument 'file'"],
  [['run', 'tprime:demo', '--for', '5'], 'Expected a number and a unit'],
  [['run', 'tprime:demo', '--node', 'fligth'], '--node: error: There is no node "fligth". Did you mean "flight"?'],
  [['run', 'topologies/dmo.yaml'], 'There is no file "topologies/dmo.yaml". Did you mean "demo.yaml"?'],
])('bad usage exits with 2: %j', async (args, message) => {
  expect(await tprime(args).ended).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each(['check', 'run'])('%s shows each fault under its line, escaped, with no stack trace', async (command) => {
  const cwd = folderWith({ 't.yaml': 'name: T\ninstances:\n  t: { type: Svc.Timr }\n  u: { type: "\\e[2J" }\n' });
  expect(await tprime([command, 't.yaml'], { cwd }).ended).toMatchObject({
    status: 2,
    stdout: '',
    stderr: `t.yaml:3:14: error: t: unknown type "Svc.Timr". Did you mean "Svc.Timer"?
    3 |   t: { type: Svc.Timr }
      |              ^
t.yaml:4:14: error: u: unknown type "\\u001b[2J". Is its module listed in components?
    4 |   u: { type: "\\e[2J" }
      |              ^
2 faults found.
`,
  });
});

describe('output', () => {
  const talker = thing(
    `{ start() { log.Said({ text: 'a\\nb\\x1b[2J\\x9b\\u202e' }); tlm.Big(2n ** 63n); tlm.Odd(NaN); console.log('stray'); } }`,
    'telemetry: { Big: channel(U64), Odd: channel(F32) },',
  );

  test('is readable lines, with control characters escaped', async () => {
    const { status, stdout, stderr } = await run(project(talker), '--for', '1ms').ended;
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout.replace(/^\d\d:\d\d:\d\d\.\d{3} {2}/gm, '').split('\n')).toEqual([
      'ACTIVITY_HI  a.Said  Said a\\nb\\u001b[2J\\u009b\\u202e',
      'stray',
      'telemetry    a.Big = 9223372036854775808',
      'telemetry    a.Odd = nan',
      '',
    ]);
  });

  test('is coloured on a terminal, unless NO_COLOR is set', async () => {
    const command = [process.execPath, TPRIME, 'run', 't.yaml', '--for', '1ms'].map((word) => `'${word}'`).join(' ');
    const script =
      process.platform === 'linux' ? ['-qec', command, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', command];
    const options = project(talker);
    const onTerminal = async (env) =>
      (await launch('script', script, { ...options, env: { TERM: 'xterm', ...env } }).ended).stdout;
    expect(await onTerminal({})).toContain('\x1b[32mACTIVITY_HI\x1b[0m');
    expect(await onTerminal({ NO_COLOR: '1' })).toContain('ACTIVITY_HI  a.Said');
  });

  test.each([
    ['main', ONE_NODE],
    ['one', TWO_NODES],
  ])('with --json is one object per line and nothing else, on the node %s', async (node, topology) => {
    const running = await run(project(`console.log('loading');\n${talker}`, topology), '--json', '--for', '1ms').ended;
    const time = expect.closeTo(Date.now() / 1000, -3);
    const text = 'a\nb\x1b[2J\x9b\u202e';
    expect(running.records().filter(({ name }) => name.startsWith('a.'))).toEqual([
      { kind: 'event', node, time, name: 'a.Said', severity: 'ACTIVITY_HI', args: { text }, text: `Said ${text}` },
      { kind: 'telemetry', node, time, name: 'a.Big', value: '9223372036854775808' },
      { kind: 'telemetry', node, time, name: 'a.Odd', value: 'NaN' },
    ]);
    expect(running.stderr).toContain('stray');
  });

  test.each([ONE_NODE, TWO_NODES])('whose reader leaves stops the deployment cleanly: %#', async (topology) => {
    const running = run(
      project(thing(`{ start() { clock.every(1, () => log.Said({ text: '' })); } }`), topology),
      '--json',
    );
    await running.nth('a.Said');
    running.child.stdout.destroy();
    expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('one node', () => {
  test.each(['SIGINT', 'SIGTERM'])('runs with nothing to do until %s, and then stops cleanly', async (signal) => {
    const running = run(
      project(thing(`{ start: () => log.Said({ text: 'hi' }), stop: () => log.Said({ text: 'bye' }) }`)),
      '--json',
    );
    await running.nth('a.Said');
    running.child.kill(signal);
    expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
    expect(running.named('a.Said').map(({ args }) => args.text)).toEqual(['hi', 'bye']);
  });

  test.each([
    ['{ start() { clock.after(1, () => log.Dead()); } }', 'a.Dead: It is over'],
    [`{ start() { throw new Error('no device'); } }`, 'a could not start: no device (thing.ts:7)'],
    [`{ start() { setTimeout(() => { throw new Error('loose'); }); } }`, 'An error escaped outside any handler: loose'],
    [`{ start() { void Promise.reject(new Error('loose')); } }`, 'An error escaped outside any handler: loose'],
  ])('exits with 1 and one line of explanation after %s', async (body, reason) => {
    const { status, stderr } = await run(project(thing(body))).ended;
    expect([status, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(reason)]]);
  });

  test('exits even if a component leaves a timer of its own running, and says so', async () => {
    const { status, stderr } = await run(project(thing('{ start() { setInterval(() => {}, 1000); } }')), '--for', '1ms')
      .ended;
    expect([status, stderr]).toEqual([0, expect.stringContaining('left something open (Timeout)')]);
  });
});
