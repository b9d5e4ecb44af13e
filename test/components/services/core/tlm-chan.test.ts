import { TlmChan } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { fromHex, hex } from '../../../support/network.js';

const time = { base: 2, context: 0, seconds: 1, microseconds: 2 };

test('CORE-3 TlmChan sends the latest of what is new, and keeps what finds no room', async () => {
  const t = await testComponent(TlmChan, { config: { foreignChannels: 2 } });
  const write = (id, value) => t.in.TlmRecv({ id, time, value: fromHex(value) });
  const tick = () => {
    t.clear();
    t.in.Run({ context: 0 });
    return t.out.PktSend.map(({ args }) => hex(args.data).slice(-2));
  };
  t.setWritable('PktSend', false);
  for (const [id, value] of [
    [1, 'aa'],
    [2, 'bb'],
    [1, 'cc'],
    [3, 'dd'],
  ])
    write(id, value);
  expect([tick(), t.dropped()]).toEqual([[], 1]);
  t.setWritable('PktSend', true);
  expect([tick(), tick()]).toEqual([['cc', 'bb'], []]);
});
