import { FwBuffer } from '../../../framework/types/buffer.js';
import { isRecord } from '../../../framework/types/rules.js';
import type { Time } from '../../../framework/types/time.js';

/**
 * How far times and delays may differ, once today's code has read the clock more or less often than the recorded code
 * did.
 */
export const TOLERANCE_MS = 10;

/** What the recorder puts in place of a secret. */
const STARS = /\*{6,}/;

/** In which ways two values may differ and still count as the same. */
interface Leeway {
  readonly areTimesInexact?: boolean;
  /** Stars in the recorded value stand for a secret. Without this they are the component's own text or bytes. */
  readonly hasStars?: boolean;
}

function isTime(value: unknown): value is Time {
  return isRecord(value) && Object.keys(value).join() === 'base,context,seconds,microseconds';
}

function areClose(a: Time, b: Time): boolean {
  const ms = (a.seconds - b.seconds) * 1000 + (a.microseconds - b.microseconds) / 1000;
  return a.base === b.base && a.context === b.context && Math.abs(ms) <= TOLERANCE_MS;
}

/** Any text can stand where the recording has stars. */
function matchesText(recorded: string, today: string): boolean {
  const [first, ...rest] = recorded.split(STARS) as [string, ...string[]];
  const last = rest.pop();
  if (last === undefined) return recorded === today;
  if (!today.startsWith(first)) return false;
  let at = first.length;
  for (const part of rest) {
    const found = today.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return today.length - last.length >= at && today.endsWith(last);
}

function isSameText(recorded: string, today: string, { hasStars }: Leeway): boolean {
  return hasStars ? matchesText(recorded, today) : recorded === today;
}

function bytesIn(value: unknown): Buffer | undefined {
  const bytes = value instanceof FwBuffer && !value.released ? value.data : value;
  return bytes instanceof Uint8Array ? Buffer.from(bytes) : undefined;
}

function placeInBytes(recorded: Buffer, today: Buffer, leeway: Leeway): string | undefined {
  if (isSameText(recorded.toString('latin1'), today.toString('latin1'), leeway)) return undefined;
  const at = recorded.findIndex((byte, index) => byte !== today[index]);
  return `[${at < 0 ? recorded.length : at}]`;
}

/** The path to the first place in which two decoded values differ, such as `.pose[2]`. Undefined if there is none. */
export function placeOfDifference(recorded: unknown, today: unknown, leeway: Leeway): string | undefined {
  const verdict = (isSame: boolean): string | undefined => (isSame ? undefined : '');
  if (typeof recorded === 'string' && typeof today === 'string') return verdict(isSameText(recorded, today, leeway));
  if (typeof recorded !== 'object' || typeof today !== 'object' || !recorded || !today)
    return verdict(Object.is(recorded, today));
  // An error is packed with stars for whatever looks like a secret, so it has no mark.
  if (recorded instanceof Error && today instanceof Error) return verdict(matchesText(recorded.message, today.message));
  if (leeway.areTimesInexact && isTime(recorded) && isTime(today)) return verdict(areClose(recorded, today));
  const recordedBytes = bytesIn(recorded);
  const todaysBytes = bytesIn(today);
  if (recordedBytes && todaysBytes) return placeInBytes(recordedBytes, todaysBytes, leeway);
  if (Object.getPrototypeOf(recorded) !== Object.getPrototypeOf(today) || recordedBytes || todaysBytes) return '';

  for (const key of new Set([...Object.keys(recorded), ...Object.keys(today)])) {
    const member = (value: object): unknown => (value as Record<string, unknown>)[key];
    const place = placeOfDifference(member(recorded), member(today), leeway);
    if (place !== undefined) return (Array.isArray(recorded) ? `[${key}]` : `.${key}`) + place;
  }
  return undefined;
}
