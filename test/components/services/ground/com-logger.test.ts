import { ComLogger } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

async function logger() {
  const t = await testComponent(ComLogger, { config: { folder: 'com', storeLength: false } });
  async function write(...packets) {
    for (const packet of packets) {
      t.in.comIn({ data: Buffer.from(packet), context: 0 });
      await t.drain();
    }
  }
  const stored = () => t.files.list('com').map((name) => Buffer.from(t.files.read(`com/${name}`)).toString());
  return { t, write, stored };
}

test.each([
  ['file', (t) => `com/${t.files.list('com')[0]}`],
  ['folder', () => 'com'],
])('when its %s is removed it goes on in a file of another name', async (_, pathIn) => {
  const { t, write, stored } = await logger();
  await write('a');
  const before = t.files.list('com');
  t.files.remove(pathIn(t));
  await write('b', 'c');
  expect([stored(), t.dropped()]).toEqual([['bc'], 0]);
  expect(t.files.list('com')).not.toEqual(before);
});

test('a file that keeps failing on a sound disk is left for a new one', async () => {
  const { t, write, stored } = await logger();
  await write('a');
  t.files.fail('ioError', { under: `com/${t.files.list('com')[0]}` });
  await write('b', 'c', 'd', 'e');
  expect([stored(), t.dropped()]).toEqual([['a', 'de'], 2]);
});

test('CloseFile fails with the cause when the file cannot be put on the disk', async () => {
  const { t, write } = await logger();
  await write('a');
  t.files.fail('removed');
  expect([await t.command.CloseFile(), t.events.FileWriteError[0].reason]).toEqual([
    'EXECUTION_ERROR',
    'the disk has been removed',
  ]);
});
