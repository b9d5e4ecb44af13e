import { once } from 'node:events';
import { expect, test } from 'vitest';
import { tprime } from '../../../support/cli.js';
import { folderWith } from '../../../support/files.js';

test('a recording prints as its run did, with its calls in their places, until its reader leaves', async () => {
  const options = { cwd: folderWith({}) };
  const run = await tprime(['run', 'tprime:demo', '--sim', '--for', '40s', '--record', 'a.mcap'], options).ended;
  expect(run.stdout).toContain('camera.Temperature = ');
  expect(await tprime(['replay', 'a.mcap'], options).ended).toMatchObject({
    status: 0,
    stdout: run.stdout,
    stderr: '',
  });

  // This is far more than a pipe holds.
  const replay = tprime(['replay', 'a.mcap', '--json', '--show', 'all'], options);
  while (replay.records().length < 200) await once(replay.child.stdout, 'data');
  replay.child.stdout.destroy();
  expect(await replay.ended).toMatchObject({ status: 0, stderr: '' });
  const records = replay.records();
  const times = records.map(({ time }) => time);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(records.find(({ kind }) => kind === 'call')).toMatchObject({
    node: 'payload',
    name: 'camera.reading',
    portNum: 0,
    args: { sequence: 0 },
  });
});
