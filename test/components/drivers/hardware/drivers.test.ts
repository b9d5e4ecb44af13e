import { join } from 'node:path';
import { LinuxGpioDriver, LinuxI2cDriver, LinuxSpiDriver, RegisterFile, simulatedHardware } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, onTestFinished, test } from 'vitest';
import { layOutTransfer } from '../../../../components/os/i2c/i2c-layout.js';
import { folderWith } from '../../../support/files.js';
import { faultsOf, load } from '../../../support/topologies.js';
import { Rig } from './rig.js';

const topology = (type, config) => `name: T\ninstances: { d: { type: Drv.Linux${type}Driver, config: ${config} } }`;

test.each([
  ['Gpio', '{ line: 1 }', 'd.config.mode is required'],
  ['Gpio', '{ line: -1, mode: input }', 'd.config.line'],
  ['Gpio', '{ line: 1, mode: raising }', 'Did you mean "rising"?'],
  ['Gpio', '{ line: 1, mode: output, debounceMs: 5 }', 'd.config.debounceMs: is only for an input'],
  ['Gpio', '{ line: 1, mode: input, defaultState: HIGH }', 'd.config.defaultState: is only for an output'],
  ['I2c', '{}', 'd.config.device is required'],
  ['Spi', '{ device: x, mode: 4 }', 'd.config.mode: must be at most 3'],
  ['Spi', '{ device: x, hz: 0 }', 'd.config.hz: must be at least 1'],
])('the %s driver with %s is refused before it starts', async (type, config, message) => {
  expect(await faultsOf(topology(type, config))).toEqual([expect.stringContaining(message)]);
});

test.each([17, 'GPIO17'])('the line %s can be set from the command line', async (line) => {
  const files = { 'main.yaml': topology('Gpio', '{ line: 1, mode: input }') };
  const { instance } = await load(files, { set: [`d.line=${line}`] });
  expect(String(instance('d').config.line)).toBe(String(line));
});

test.skipIf(process.platform !== 'linux').each([
  ['a GPIO chip', LinuxGpioDriver, (chip) => ({ chip, line: 0, mode: 'input' })],
  ['an I2C bus', LinuxI2cDriver, (device) => ({ device })],
  ['an SPI device', LinuxSpiDriver, (device) => ({ device })],
])('a file that is missing, or is not %s, is named as the cause', async (kind, type, configFor) => {
  const folder = folderWith({ plain: '' });
  const rig = new Rig([]);
  onTestFinished(() => rig.stopAll());
  const causes = [];
  for (const name of ['absent', 'plain']) {
    const driver = await rig.start(type, configFor(join(folder, name)));
    causes.push(...driver.logged('OpenError').map(({ args }) => args.cause));
  }
  expect(causes).toEqual(['there is no such device', `it is not ${kind} (ENOTTY)`]);
});

// The kernel test covers 64 bits.
test('HWD-3 with 32-bit pointers, an I2C transfer has the layout of linux/i2c-dev.h', () => {
  const pointers = { pointerBytes: 4, addressOf: () => 0xb600_0000n };
  const { argument, received } = layOutTransfer(pointers, { address: 0x68, write: Uint8Array.of(0x75), readSize: 2 });
  received.set([0xaa, 0xbb]);
  const fields = ['080000b6 02000000', '6800 0000 0100 0000 200000b6', '6800 0100 0200 0000 210000b6', '75 aabb'];
  expect(Buffer.from(argument).toString('hex')).toBe(fields.join('').replaceAll(' ', ''));
});

test('in a simulation, a request takes the time that its bytes need', async () => {
  const t = await testComponent(LinuxSpiDriver, { config: { device: '/dev/spidev0.0', hz: 8000 } });
  const before = t.now;
  const reply = await t.request.SpiWriteReadRequest({ data: new Uint8Array(100).fill(1) });
  expect([reply, t.now - before]).toEqual([{ status: 'SPI_OK', data: new Uint8Array(100) }, 100]);
});

test('a component test prepares its hardware, and can fail one address', async () => {
  const device = '/dev/i2c-1';
  const t = await testComponent(LinuxI2cDriver, {
    config: { device },
    hardware: (hardware) => [1, 2].map((address) => hardware.i2c(device).attach(address, new RegisterFile())),
  });
  t.hardware.fail(device, 'no-answer', { address: 2 });
  expect((await t.request.readRequest({ addr: 1, size: 1 })).status).toBe('I2C_OK');
  expect((await t.request.readRequest({ addr: 2, size: 1 })).status).toBe('I2C_ADDRESS_ERR');
});

test('a register file moves on with each byte, wraps, and tells of writes and reads', () => {
  const file = new RegisterFile({ 1: 7 });
  const heard = [];
  file.onWrite = (register, value) => heard.push([register, value]);
  file.onRead = (register) => heard.push([register]);
  file.write(Uint8Array.of(0xff, 5, 6));
  expect(file.read(2)).toEqual(Uint8Array.of(7, 0));
  expect(heard).toEqual([[0xff, 5], [0, 6], [1]]);
  file.reset();
  expect(file.read(2)).toEqual(Uint8Array.of(0, 7));
});

test('a mistake in the use of simulated hardware is thrown', () => {
  const hardware = simulatedHardware();
  expect(() => hardware.fail('/dev/i2c-9', 'nack')).toThrow('The faults are unplugged, denied');
  expect(() => hardware.fail('/dev/i2c-9', 'unplugged', { address: 1 })).toThrow('is for a whole bus');
  expect(() => hardware.i2c('/dev/i2c-9').attach(0xd0, new RegisterFile())).toThrow('from 0 to 0x7f');
  expect(() => hardware.line('/dev/gpiochip9', 1).drive(true)).toThrow("'LOW' or 'HIGH'");
});
