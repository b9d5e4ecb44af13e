// What a dictionary shows of its vehicle. Projects name their instances freely, but F´'s services keep their members' names.

import type { Dictionary, EventEntry } from '../../framework/dictionary/dictionary.js';
import type { EventRecord } from '../../framework/index.js';
import { instanceOf, memberOf } from '../describe/names.js';

export const FRAMINGS = ['ccsds', 'fprime'] as const;
export type Framing = (typeof FRAMINGS)[number];

export function hasEvent({ events }: Dictionary, member: string): boolean {
  return events.matching(member).length > 0;
}

/** All the events of each instance that has one called `member`. */
export function eventsBeside({ events }: Dictionary, member: string): EventEntry[] {
  const instances = new Set(events.matching(member).map(({ name }) => instanceOf(name)));
  return events.all.filter(({ name }) => instances.has(instanceOf(name)));
}

/** Whether this FileUplink or FileDownlink is tprime's. Merged dictionaries can have both kinds. */
function isTprimeService({ events }: Dictionary, instance: string): boolean {
  return ['UplinkFailed', 'DownlinkFailed'].some((member) => events.find(`${instance}.${member}`) !== undefined);
}

function cppUplinks(dictionary: Dictionary): string[] {
  const instances = dictionary.events.matching('FileReceived').map(({ name }) => instanceOf(name));
  return instances.filter((instance) => !isTprimeService(dictionary, instance));
}

/** The channel in which a C++ FileUplink counts the packets that it has taken from its queue. */
export function uplinkCounter(dictionary: Dictionary): string | undefined {
  const [uplink] = cppUplinks(dictionary);
  return uplink && dictionary.channels.find(`${uplink}.PacketsReceived`)?.name;
}

/** Whether every FileUplink is tprime's. That one pushes back where F´'s asserts, and never announces a damaged file. */
export function hasTprimeUplink(dictionary: Dictionary): boolean {
  return hasEvent(dictionary, 'FileReceived') && cppUplinks(dictionary).length === 0;
}

/**
 * Whether a better event will follow this one. After F´'s warning about a file, tprime sends one with the cause in
 * words.
 */
export function awaitsCause(dictionary: Dictionary, { name, severity, args }: EventRecord): boolean {
  if (severity !== 'WARNING_HI' || 'reason' in args || memberOf(name) === 'BadChecksum') return false;
  return isTprimeService(dictionary, instanceOf(name));
}

/**
 * The framing that the vehicle's deframer shows by its events. The version is a last resort, since F´ 4 can have
 * either.
 */
export function framingOf(dictionary: Dictionary): Framing {
  if (hasEvent(dictionary, 'UnexpectedSequenceCount')) return 'ccsds';
  if (hasEvent(dictionary, 'InvalidStartWord') || hasEvent(dictionary, 'tprime.Dropped')) return 'fprime';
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
