import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isAlive, tprime } from '../../support/cli.js';
import { TWO_NODES, thing } from '../../support/examples.js';
import { folderWith } from '../../support/files.js';

function run(onNodeOne, topology = TWO_NODES) {
  const source = thing(
    `{ start() { log.Said({ text: 'hi' }); if (node === 'one') { ${onNodeOne} } }, stop: () => log.Said({ text: 'bye' }) }`,
  );
  const cwd = folderWith({ 'thing.ts': source, 't.yaml': topology });
  return Object.assign(tprime(['run', 't.yaml', '--json'], { cwd }), { cwd });
}

test('a FATAL event on one node stops every node in order, with status 1', async () => {
  const running = run(`process.once('SIGUSR2', () => log.Dead());`);
  await running.nth('tprime.NodeStarted', 2);
  process.kill(running.named('tprime.NodeStarted').find(({ node }) => node === 'one').args.pid, 'SIGUSR2');
  expect(await running.ended).toMatchObject({
    status: 1,
    stderr: 'tprime: stopped after a failure: node one: a.Dead: It is over\n',
  });
  expect(['a.Said', 'b.Said'].map((name) => running.named(name).at(-1).args.text)).toEqual(['bye', 'bye']);
  expect(running.named('tprime.NodeExited')).toEqual([]);
});

test('a node that fails to start is not restarted', async () => {
  const running = run(`throw new Error('no device');`);
  expect(await running.ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a could not start: no device (thing.ts:7)'),
  });
  expect([running.named('tprime.NodeExited'), isAlive(-running.child.pid)]).toEqual([[], false]);
});

test('a node that keeps crashing is restarted ever more slowly, and then given up', async () => {
  const running = await run('process.exit(7);').ended;
  expect(running.named('tprime.NodeExited').map(({ args }) => args.delayMs)).toEqual([100, 200, 400, 800]);
  expect([running.status, running.named('tprime.NodeAbandoned')[0].args.code]).toEqual([1, 7]);
});

test('a node stuck in a loop is killed at stop', async () => {
  const running = run(
    `clock.after(1, () => { log.Said({ text: 'stuck' }); for (;;); });`,
    `${TWO_NODES}\ntimeouts: { stopMs: 100 }`,
  );
  await running.nth('a.Said', 2);
  running.signalGroup('SIGINT');
  expect((await running.ended).status).toBe(1);
  expect([running.named('tprime.NodeKilled')[0].node, isAlive(-running.child.pid)]).toEqual(['one', false]);
});

test('a restarted node runs the files as they were checked, whatever has been edited since', async () => {
  const running = run('');
  await running.nth('tprime.NodeStarted', 2);
  for (const file of ['thing.ts', 't.yaml']) writeFileSync(join(running.cwd, file), 'half { an edit');
  const { node, args } = await running.nth('tprime.NodeStarted');
  process.kill(args.pid, 'SIGKILL');
  expect(await running.nth('tprime.NodeStarted', 3)).toMatchObject({ node });
});
