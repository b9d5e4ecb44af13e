// What --from and --to mean. Times are microseconds since 1970.

import { show } from '../../../framework/types/errors.js';
import { timeFromEpochMicroseconds } from '../../../framework/types/time.js';
import { millisecondsOf } from '../../launch/duration.js';
import { UsageError } from '../../launch/usage-error.js';
import type { Stretch } from '../../recording/playback/survey.js';
import type { Recording } from '../../recording/reader/recording.js';
import { clockOf } from '../output/record-lines.js';

const TIME_OF_DAY = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d{1,6})?)?$/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?$/;

type Timed = Pick<Recording, 'start' | 'end'> & { readonly description: { readonly simulated: boolean } };

/** A line shows its time to the millisecond, so as an end, a fraction takes in all that is printed with it. */
function microsecondsIn(fraction: string | undefined, isEnd: boolean): number {
  return fraction === undefined ? 0 : Number(fraction.slice(1).padEnd(6, isEnd ? '9' : '0'));
}

/** The first time that the clock shows this during the recording, or else the time that is nearest to it. */
function dayWith([hours, minutes, seconds]: readonly number[], { start, end, description }: Timed): number {
  const candidates = [-1, 0, 1].map((days) => {
    const date = new Date(start / 1000);
    if (description.simulated) date.setUTCHours(hours! + 24 * days, minutes, seconds, 0);
    else date.setHours(hours! + 24 * days, minutes, seconds, 0);
    return date.getTime() * 1000;
  });
  const firstSecond = start - (start % 1e6);
  const distance = (at: number): number => Math.max(0, firstSecond - at, at - end);
  return candidates.sort((a, b) => distance(a) - distance(b))[0]!;
}

function timeIn(text: string, recording: Timed, isEnd: boolean): number {
  const clock = TIME_OF_DAY.exec(text);
  if (clock) {
    const [, hours, minutes, seconds = '0', fraction] = clock;
    return dayWith([hours, minutes, seconds].map(Number), recording) + microsecondsIn(fraction, isEnd);
  }
  const dated = DATE_AND_TIME.exec(text);
  if (dated) {
    const [, date, time, fraction, zone = recording.description.simulated ? 'Z' : ''] = dated;
    return Date.parse(`${date!}T${time!}${zone}`) * 1000 + microsecondsIn(fraction, isEnd);
  }
  try {
    const offset = Math.round(1000 * millisecondsOf(text.replace(/^[-+]/, '')));
    return text.startsWith('-') ? recording.end - offset : recording.start + offset;
  } catch {
    return NaN;
  }
}

/** An end that is not given is infinite. `warn` is told if the stretch misses the recording. */
export function stretchOf(
  recording: Timed,
  { from, to }: { readonly from?: string; readonly to?: string },
  warn: (message: string) => void,
): Stretch {
  function parse(flag: '--from' | '--to', text: string): number {
    const at = timeIn(text, recording, flag === '--to');
    if (!Number.isNaN(at)) return at;
    throw new UsageError(
      `${flag} ${show(text)} is no time. Write 90s (after the start), -30s (before the end), 14:05:30 or 2031-05-17T14:05:30Z`,
    );
  }

  const start = from === undefined ? -Infinity : parse('--from', from);
  const end = to === undefined ? Infinity : parse('--to', to);
  if (start > end) throw new UsageError(`--from ${from!} is after --to ${to!}`);
  if (start > recording.end || end < recording.start) {
    const clock = (at: number): string => clockOf(timeFromEpochMicroseconds(at), recording.description.simulated);
    const seconds = ((recording.end - recording.start) / 1e6).toFixed(3);
    warn(
      `that time is outside the recording, which runs for ${seconds} s from ${clock(recording.start)} to ${clock(recording.end)}`,
    );
  }
  return { start, end };
}
