import { expect } from 'vitest';

/** Uses only names that F´'s own services have, so `t` can be a simulation, or the ground of any deployment. */
export async function checkCoreServices(t) {
  expect(await t.command('cmdDisp.CMD_NO_OP_STRING', { arg1: 'hello' })).toBe('OK');
  await t.waitForEvent('cmdDisp.NoOpStringReceived', { args: { message: 'hello' } });

  const twice = [1, 2].map((arg1) => ({ arg1, arg2: 0.5, arg3: 255 }));
  for (const args of twice) expect(await t.command('cmdDisp.CMD_TEST_CMD_1', args)).toBe('OK');
  expect(t.eventsOf('cmdDisp.TestCmd1Args').map(({ args }) => args)).toEqual(twice);

  expect(await t.command('fileManager.FileSize', { fileName: 'absent' })).toBe('EXECUTION_ERROR');
  await expect(t.command('cmdDisp.CMD_TEST_CMD_1', { arg1: 1, arg2: 0, arg3: 256 })).rejects.toThrow('arg3');
  await t.waitForValue('fileManager.Errors', 1);
}
