import { RegisterFile, simulatedHardware } from 'tprime/components';
import { onTestFinished, test } from 'vitest';
import { SHARED_CASES } from './cases.js';
import { BUS, CHIP, Rig, SENSOR, SPI } from './rig.js';

const GROUPS = { [CHIP]: 'gpio', [BUS]: 'i2c', [SPI]: 'spi' };

/** The same board as guest/test-board.c, made of the simulated parts. */
function simulatedBoard() {
  const hardware = simulatedHardware();
  const failAll = (fault) => [CHIP, BUS, SPI].forEach((path) => hardware.fail(path, fault));
  let spiSettings;
  hardware.i2c(BUS).attach(SENSOR, new RegisterFile());
  hardware.spi(SPI).attach((sent, settings) => {
    spiSettings = settings;
    return sent.map((byte) => ~byte);
  });
  return {
    drive: (line, level) => hardware.line(CHIP, line).drive(level),
    level: (line) => hardware.line(CHIP, line).level,
    hold: (line) => hardware.line(CHIP, line).hold('heartbeat'),
    spiSettings: () => spiSettings,
    monotonicMs: () => performance.now(),
    failTransfers: () => failAll('io-error'),
    deny(path) {
      hardware.fail(path, 'denied');
      return GROUPS[path];
    },
    repair: () => hardware.repair(),
    unplug: () => failAll('unplugged'),
    plug: () => hardware.repair(),
  };
}

test.each(Object.keys(SHARED_CASES))('HWD-2 %s', async (name) => {
  const rig = new Rig(['sim']);
  const board = simulatedBoard();
  onTestFinished(async () => {
    board.repair();
    await rig.stopAll();
  });
  await SHARED_CASES[name](rig, board);
});
