import { ComQueue } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

test('the channels follow a period in which as many packets left as were dropped', async () => {
  const t = await testComponent(ComQueue, { config: { comQueues: [{ depth: 1 }] } });
  const enqueue = () => t.in.comPacketQueueIn({ data: Uint8Array.of(1), context: 0 });
  const channels = () => ({ waiting: t.tlm.Waiting.at(-1), dropped: t.tlm.Dropped.at(-1) });

  t.setWritable('dataOut', false);
  enqueue();
  await t.advance('1500ms');
  expect(channels()).toEqual({ waiting: 1, dropped: 0 });

  enqueue();
  t.setWritable('dataOut', true);
  await t.advance('5s');
  expect(channels()).toEqual({ waiting: 0, dropped: 1 });
});
