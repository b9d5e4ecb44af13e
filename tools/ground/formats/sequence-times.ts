import { ValueError, show } from '../../../framework/types/errors.js';

/** When a command of a sequence runs: at a time, or so long after the command before it. */
export interface SequenceTime {
  readonly isAbsolute: boolean;
  readonly seconds: number;
  readonly microseconds: number;
}

const TIME = /^(?:R|A(\d{4})-(\d{1,3})[Tt])(\d{1,2}):(\d{1,2}):(\d{1,2})(?:\.(\d{1,6}))?$/;
const LAST_SECOND = 2 ** 32 - 1;

/** Reads `R00:01:30.5`, or `A2026-045T12:00:00` in UTC. Throws a ValueError. */
export function readSequenceTime(word: string): SequenceTime {
  const refuse = (why: string): ValueError => new ValueError(`${show(word)} is not a time: ${why}`);
  const match = TIME.exec(word);
  if (!match) throw refuse('write Rhh:mm:ss or Ayyyy-dddThh:mm:ss, with up to six decimals');
  const [, year, day, hours, minutes, wholeSeconds, fraction = ''] = match;
  if (Number(hours) > 23 || Number(minutes) > 59 || Number(wholeSeconds) > 59) {
    throw refuse('the latest time of day, and the longest wait, is 23:59:59.999999');
  }

  let whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(wholeSeconds);
  if (year !== undefined) {
    const midnight = new Date(Date.UTC(Number(year), 0, Number(day)));
    whole += midnight.getTime() / 1000;
    if (Number(year) < 1970 || whole > LAST_SECOND) throw refuse('it is outside 1970-001 to 2106-038');
    if (midnight.getUTCFullYear() !== Number(year)) throw refuse(`${year} has no day ${day!}`);
  }
  // The ground system goes through a float like this, which can cost a microsecond. So both give the same file and CRC.
  const total = (whole * 1e6 + Number(fraction.padEnd(6, '0'))) / 1e6;
  const seconds = Math.trunc(total);
  return { isAbsolute: year !== undefined, seconds, microseconds: Math.trunc((total - seconds) * 1e6) };
}
