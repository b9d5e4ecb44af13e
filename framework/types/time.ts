import { U16, U32, U8 } from './primitives.js';
import { makeType, type Type } from './type.js';

/** F´'s time tag. */
export interface Time {
  /** 0 none, 1 processor, 2 workstation (the Unix epoch), 3 spacecraft, 0xffff any. */
  readonly base: number;
  /** A number from 0 to 255 whose meaning is the project's to choose. */
  readonly context: number;
  /** Whole seconds since the origin of the base. */
  readonly seconds: number;
  /** Below 1,000,000. */
  readonly microseconds: number;
}

export const Time: Type<Time> = makeType({
  kind: 'time',
  name: 'Fw.Time',
  fields: { base: U16, context: U8, seconds: U32, microseconds: U32 },
});

const WORKSTATION_TIME = 2;

/** The time tag for a whole number of microseconds since 1970. */
export function timeFromEpochMicroseconds(total: number): Time {
  return { base: WORKSTATION_TIME, context: 0, seconds: Math.floor(total / 1e6), microseconds: total % 1e6 };
}

export function timeFromEpochMs(ms: number): Time {
  return timeFromEpochMicroseconds(Math.floor(ms * 1000));
}
