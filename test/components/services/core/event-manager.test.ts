import { EventManager } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { fromHex, hex } from '../../../support/network.js';

const time = { base: 2, context: 0, seconds: 1, microseconds: 2 };

const log = (t, id, severity) => {
  t.clear();
  t.in.LogRecv({ id, time, severity, args: fromHex('') });
  return t.out.PktSend.length === 1;
};

test('CORE-1 events can be filtered by severity and by id, but a FATAL one never is', async () => {
  const t = await testComponent(EventManager);
  expect([log(t, 1, 'DIAGNOSTIC'), log(t, 1, 'COMMAND')]).toEqual([false, true]);
  await t.command.SET_EVENT_FILTER({ filterLevel: 'COMMAND', filterEnabled: 'DISABLED' });
  await t.command.SET_EVENT_FILTER({ filterLevel: 'DIAGNOSTIC', filterEnabled: 'ENABLED' });
  await t.command.SET_ID_FILTER({ ID: 2, idFilterEnabled: 'ENABLED' });
  expect([log(t, 1, 'DIAGNOSTIC'), log(t, 1, 'COMMAND'), log(t, 2, 'WARNING_HI'), log(t, 2, 'FATAL')]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect(t).toHaveSent('FatalAnnounce', { id: 2 });
  await t.command.DUMP_FILTER_STATE();
  expect(t).toHaveLogged('SEVERITY_FILTER_STATE', { severity: 'COMMAND', enabled: false });
  const lift = () => t.command.SET_ID_FILTER({ ID: 2, idFilterEnabled: 'DISABLED' });
  expect([await lift(), await lift(), log(t, 2, 'WARNING_HI')]).toEqual(['OK', 'EXECUTION_ERROR', true]);
});

test('CORE-2 a time that would stop the ground system is never sent', async () => {
  const t = await testComponent(EventManager);
  t.in.LogRecv({ id: 1, time: { ...time, base: 77 }, severity: 'COMMAND', args: fromHex('') });
  expect(hex(t.out.PktSend[0].args.data)).toBe('000200000001ffff000000000100000002');
});
