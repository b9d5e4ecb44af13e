import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';

test("a cut of the sensor's power lasts its whole time, though an earlier cut would have ended", async () => {
  const t = await testTopology('topologies/board.yaml');
  await t.waitForEvent('imu.Ready');
  await t.command('bench.CUT_SENSOR_POWER', { seconds: 1 });
  await t.command('bench.CUT_SENSOR_POWER', { seconds: 5 });
  await t.advance('4s');
  expect(t.eventsOf('imu.Ready')).toHaveLength(1);
  await t.advance('3s');
  expect(t.eventsOf('imu.Ready')).toHaveLength(2);
});
