import { TextLogger } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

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
