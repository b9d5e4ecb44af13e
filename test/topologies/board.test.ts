import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RegisterFile } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/files.js';

const CHIP = '/dev/gpiochip0';
const BUS = '/dev/i2c-1';

/** The example. With `split`, its drivers and its bench are on a node of their own. */
async function board({ split = false, ...options } = {}) {
  const topology = parse(readFileSync(join(ROOT, 'topologies/board.yaml'), 'utf8'));
  for (const key of ['include', 'components'])
    topology[key] = topology[key].map((path) => join(ROOT, 'topologies', path));
  if (split) {
    for (const name of ['ledPin', 'buttonPin', 'i2c', 'bench']) topology.instances[name].node = 'io';
    topology.links = [{ between: ['main', 'io'], local: {} }];
  }
  const t = await testTopology(topology, options);
  return { t, hardware: t.hardware };
}

const warningsOf = (t) => t.log.filter(({ severity }) => /WARNING|FATAL/.test(severity)).map(({ text }) => text);

async function changesWithin(t, line, time) {
  let changes = 0;
  const end = line.onChange(() => changes++);
  await t.advance(time);
  end();
  return changes;
}

describe.each([{ split: false }, { split: true }])('with %j', ({ split }) => {
  test('it runs and stops with no warning, and the sensor feels gravity', async () => {
    const { t } = await board({ split });
    await t.advance('30s');
    await t.finish();
    expect(warningsOf(t)).toEqual([]);
    const magnitudes = t.valuesOf('imu.Acceleration').map(({ x, y, z }) => Math.hypot(x, y, z));
    expect(magnitudes.length).toBeGreaterThan(280);
    expect(magnitudes.filter((magnitude) => Math.abs(magnitude - 1) > 0.001)).toEqual([]);
  });

  test('the LED follows its parameter, its command and the button', async () => {
    const { t, hardware } = await board({ split });
    const led = hardware.line(CHIP, 'GPIO17');
    await t.advance(50);
    expect(await changesWithin(t, led, '10s')).toBe(20);
    expect(await t.command('blinker.TICKS_PRM_SET', { val: 1 })).toBe('OK');
    expect(await changesWithin(t, led, '1s')).toBe(10);

    expect(await t.command('blinker.BLINK', { on: false })).toBe('OK');
    await t.advance('1s');
    expect([await changesWithin(t, led, '1s'), led.level]).toEqual([0, 'LOW']);
    expect(await t.command('bench.PRESS_BUTTON')).toBe('OK');
    await t.advance('1s');
    expect([await changesWithin(t, led, '1s'), t.eventsOf('button.Pressed').length]).toEqual([10, 1]);
  });

  test('the sensor is recovered after it has been silent, and after it has forgotten its settings', async () => {
    const { t } = await board({ split });
    await t.waitForEvent('imu.Ready');
    for (const seconds of [10, 0]) {
      await t.advance(50);
      await t.command('bench.CUT_SENSOR_POWER', { seconds });
      await t.waitForEvent('imu.Ready');
    }
    await t.command('imu.RESET');
    await t.waitForEvent('imu.Ready');
    expect(warningsOf(t)).toEqual([
      'Cannot use /dev/i2c-1 address 0x68: no device answers',
      'The motion sensor will be reset: a read gave I2C_ADDRESS_ERR',
      'The motion sensor will be reset: it has lost its configuration',
    ]);
    expect(t.valuesOf('imu.Acceleration').filter(({ z }) => z === 0)).toEqual([]);
  });
});

test("everything works again after the drivers' node has crashed, and its old life hears nothing", async () => {
  const { t, hardware } = await board({ split: true });
  await t.waitForEvent('imu.Ready');
  await t.kill('io');
  await t.waitForEvent('imu.Fault');
  await t.waitForEvent('blinker.LedFailed');
  await t.start('io');
  await t.waitForEvent('imu.Ready');
  await t.advance('2s');
  expect(await changesWithin(t, hardware.line(CHIP, 'GPIO17'), '5s')).toBe(10);
  hardware.line(CHIP, 'GPIO27').drive('LOW');
  await t.advance('1s');
  expect([t.eventsOf('button.Pressed').length, t.eventsOf('ledPin.OpenError')]).toEqual([1, []]);
});

test('another device at the address is not written to', async () => {
  const { t, hardware } = await board();
  const stranger = hardware.i2c(BUS).attach(0x68, new RegisterFile({ 0x75: 0x71 }));
  await t.advance('5s');
  expect(warningsOf(t)).toEqual(['The motion sensor will be reset: its identity is 0x71, not 0x68']);
  expect(stranger.registers[0x6b]).toBe(0);
});

test('a bus that is missing at the start is used once it is there', async () => {
  const { t } = await board({ hardware: (hardware) => hardware.fail(BUS, 'unplugged') });
  await t.waitForEvent('i2c.OpenError');
  t.hardware.repair();
  await t.waitForEvent('imu.Ready');
});

test('the sim implementations run in real time', async () => {
  const t = await testTopology('tprime:board', { real: true, implementation: ['sim'] });
  await t.waitForValue('imu.Acceleration', ({ z }) => z > 0.9);
  expect(await t.command('bench.PRESS_BUTTON')).toBe('OK');
  await t.waitForEvent('blinker.BlinkingOff');
});
