// A topology test to copy.

import { testTopology } from 'tprime/testing';
import 'tprime/testing/vitest';
import { describe, expect, test } from 'vitest';

describe.each([{ real: false }, { real: true }])('with %j', ({ real }) => {
  test('a cold camera is heated, across the link', async () => {
    const t = await testTopology('topologies/demo.yaml', { real, watch: ['thermostat.heater'] });
    await t.waitForEvent('camera.HeaterOn');
    await t.waitForValue('camera.Temperature', (celsius) => celsius > 19);
    expect(t).toHaveSent('thermostat.heater', { on: true });
  });

  test('new limits take effect, and the loop survives a crash of the payload', async () => {
    const t = await testTopology('topologies/demo.yaml', { real, set: ['timer.hz=100'] });
    expect(await t.command('thermostat.HIGH_PRM_SET', { val: 30 })).toBe('OK');
    await t.waitForValue('camera.Temperature', (celsius) => celsius > 29);
    await t.restart('payload');
    await t.waitForEvent('flight_to_payload.hub.PeerRestarted');
    await t.waitForValue('camera.Temperature', (celsius) => celsius < 20);
    await t.waitForValue('camera.Temperature', (celsius) => celsius > 29);
    expect(t.connections).toContain('thermostat.heater -> camera.SET_HEATER');
  });
});

test('the temperature stays near its limits for ten minutes, over a bad link', async () => {
  const t = await testTopology('topologies/demo.yaml', { links: { latencyMs: 30, jitterMs: 20, loss: 0.02 } });
  await t.advance('10m');
  const temperatures = t.valuesOf('camera.Temperature');
  expect(Math.min(...temperatures)).toBeGreaterThan(15);
  expect(Math.max(...temperatures)).toBeLessThan(25);
});
