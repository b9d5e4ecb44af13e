import { readFileSync, renameSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LogText, output } from 'tprime';
import { TextLogger } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../../support/deploy.js';
import { folderWith } from '../../../support/files.js';
import { until } from '../../../support/wait.js';

const time = { base: 2, context: 0, seconds: 1, microseconds: 2 };

test('CORE-9 the text log escapes control characters, and keeps two files', async () => {
  const t = await testComponent(TextLogger, { config: { file: 'log/events.txt', maxFileBytes: 4096 } });
  for (let id = 1; id <= 9; id++)
    t.in.TextLogger({ id: 0x100 + id, time, severity: 'COMMAND', text: `a\nb${'.'.repeat(950)}` });
  await t.drain();
  const lines = (name) => Buffer.from(t.files.read(name)).toString().trimEnd().split('\n');
  expect([lines('log/events.txt.1').length, lines('log/events.txt')]).toEqual([
    4,
    [expect.stringMatching(/^1970-01-01T00:00:01.000Z COMMAND 0x109 a\\nb\./)],
  ]);
});

test('a line that a power cut left unfinished is not joined to the next', async () => {
  const t = await testComponent(TextLogger, { config: { file: 'events' }, files: { events: 'whole\nha' } });
  t.in.TextLogger({ id: 1, time, severity: 'COMMAND', text: 'next' });
  await t.drain();
  expect(Buffer.from(t.files.read('events')).toString()).toBe('whole\nha\n1970-01-01T00:00:01.000Z COMMAND 0x1 next\n');
});

test.each([
  ['moved', 'log/events', (file) => renameSync(file, `${file}.old`)],
  ['removed', 'log/events', (file) => rmSync(file)],
  ['removed with its folder', 'log/events', (file) => rmSync(dirname(file), { recursive: true })],
  ['emptied', 'log/events', (file) => truncateSync(file)],
  ['removed from behind a link', 'link', (file) => rmSync(file)],
])('on a real disk, a log that is %s is made again', async (_, configured, takeAway) => {
  const folder = folderWith({ 'log/events': '' });
  const file = join(folder, 'log/events');
  symlinkSync('log/events', join(folder, 'link'));
  const source = probe({ outputs: { text: output(LogText) } });
  const logger = { type: TextLogger, config: { file: join(folder, configured) } };
  const { deployment } = await deploy({ source, logger }, ['source.text -> logger.TextLogger']);
  source.out.text({ id: 1, time, severity: 'COMMAND', text: 'before' });
  await until(() => readFileSync(file, 'utf8').includes('before'));
  takeAway(file);
  source.out.text({ id: 1, time, severity: 'COMMAND', text: 'after' });
  await deployment.stop();
  expect(readFileSync(file, 'utf8')).toBe('1970-01-01T00:00:01.000Z COMMAND 0x1 after\n');
});

test('a burst is written whole and in order, with far fewer operations than lines', async () => {
  const t = await testComponent(TextLogger, { config: { file: 'events' } });
  const numbers = Array.from({ length: 4000 }, (_, number) => String(number));
  for (const text of numbers) t.in.TextLogger({ id: 1, time, severity: 'COMMAND', text });
  await t.advance('1m');
  expect(Buffer.from(t.files.read('events')).toString().match(/\d+$/gm)).toEqual(numbers);
  expect(t.files.operations).toBeLessThan(1000);
});
