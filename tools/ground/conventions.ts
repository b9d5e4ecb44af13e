// What a dictionary shows of its vehicle. Projects name their instances freely, but F´'s services keep their members' names.

import type { Dictionary, EventEntry } from '../../framework/dictionary/dictionary.js';
import type { EventRecord } from '../../framework/index.js';

export const FRAMINGS = ['ccsds', 'fprime'] as const;
export type Framing = (typeof FRAMINGS)[number];

export const memberOf = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
export const instanceOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('.')));

export function hasEvent({ events }: Dictionary, member: string): boolean {
  return events.matching(member).length > 0;
}

/** All the events of each instance that has one called `member`. */
export function eventsBeside({ events }: Dictionary, member: string): EventEntry[] {
  const instances = new Set(events.matching(member).map(({ name }) => instanceOf(name)));
  return events.all.filter(({ name }) => instances.has(instanceOf(name)));
}

/** The channel in which the vehicle's FileUplink counts the packets that it has taken from its queue. */
export function uplinkCounter({ events, channels }: Dictionary): string | undefined {
  const uplink = events.find('FileReceived');
  return uplink && channels.find(`${instanceOf(uplink.name)}.PacketsReceived`)?.name;
}

/** tprime's services push back where F´'s assert, and never announce a damaged file. */
export const isTprime = (dictionary: Dictionary): boolean => hasEvent(dictionary, 'tprime.Dropped');

/** tprime follows F´'s warning about a file with one that has the cause in words, which is the one to report. */
export function awaitsCause(dictionary: Dictionary, { name, severity, args }: EventRecord): boolean {
  return severity === 'WARNING_HI' && !('reason' in args) && memberOf(name) !== 'BadChecksum' && isTprime(dictionary);
}

/** The vehicle's own components tell best, since F´ 4 can be built with either. */
export function framingOf(dictionary: Dictionary): Framing {
  if (hasEvent(dictionary, 'UnexpectedSequenceCount')) return 'ccsds';
  if (hasEvent(dictionary, 'InvalidStartWord') || isTprime(dictionary)) return 'fprime';
  return dictionary.wire.name === 'fprime-3.5' ? 'fprime' : 'ccsds';
}

/** The shortest text that any of F´'s file events cuts a name to, less room for a mark. */
const SHORTEST_CUT = 36;

/** Whether an event's argument is this file's name, which the event may have cut short. */
export function namesFile(argument: unknown, fileName: string): boolean {
  if (argument === fileName) return true;
  if (typeof argument !== 'string' || Buffer.byteLength(argument) < SHORTEST_CUT) return false;
  return fileName.startsWith(argument.replace(/(\.\.\.|[\uFFFD?]+)$/, ''));
}
