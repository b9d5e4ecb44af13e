// The board of test-board.c, as the shared cases act on it.

import {
  chmodSync,
  chownSync,
  existsSync,
  openSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import process from 'node:process';
import { BUS, CHIP, SPI, until } from '../rig.js';

const CONTROL = '/sys/module/test_board/parameters/control';
const EIO = 5;
// These numbers are the same on every Debian machine.
const DIALOUT = 20;
const NOBODY = 65_534;

const control = openSync(CONTROL, 'w');
export const command = (text) => writeSync(control, text, 0);
export const state = () => JSON.parse(readFileSync(CONTROL, 'utf8'));
const offsetOf = (line) => Number(String(line).replace('GPIO', ''));

/** The devices and lines that this process has open. */
export function openDevices() {
  const links = readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`);
  return links
    .filter((link) => existsSync(link))
    .map((link) => readlinkSync(link))
    .filter((target) => /gpio|i2c|spidev/.test(target));
}

export const board = {
  drive: (line, level) => command(`drive ${offsetOf(line)} ${level === 'HIGH' ? 1 : 0}`),
  level: (line) => (state().levels[offsetOf(line)] === '1' ? 'HIGH' : 'LOW'),
  hold(line) {
    command(`hold ${line}`);
    return () => command(`free ${line}`);
  },
  spiSettings: () => ({ hz: state().hz, mode: state().mode }),
  monotonicMs: () => Number(process.hrtime.bigint()) / 1e6,
  failTransfers: () => command(`fault ${EIO}`),
  deny(path) {
    chownSync(path, 0, DIALOUT);
    chmodSync(path, 0o660);
    process.seteuid(NOBODY);
    return 'dialout';
  },
  repair() {
    process.seteuid(0);
    command('fault 0');
  },
  async unplug() {
    // The module keeps the chip until its lines are free, so its file is removed here.
    unlinkSync(CHIP);
    command('unplug');
    await until(() => ![CHIP, BUS, SPI].some((path) => existsSync(path)));
  },
  async plug() {
    // The devices get their old names back only once nobody has the old ones open.
    await until(() => openDevices().length === 0);
    command('plug');
  },
};
