import { WIRE_PROFILE_NAMES, type WireProfileName } from '../../config/wire-profiles.js';
import { Faults } from '../../framework/topology/fault.js';
import { show } from '../../framework/types/errors.js';
import { millisecondsOf, type Duration } from '../launch/duration.js';
import { UsageError } from '../launch/usage-error.js';
import { FRAMINGS } from './conventions.js';

/** How the ground reaches its vehicle. It needs one of `listen`, `connect` and `device`. */
export interface GroundOptions {
  /** A port on loopback for the vehicle to dial, or `HOST:PORT` for another interface. 0 takes a free port. */
  readonly listen?: number | string;
  /** `HOST:PORT` of a vehicle that listens. */
  readonly connect?: string;
  /** Uses UDP in place of TCP. `listen` and `connect` can then be given together. */
  readonly udp?: boolean;
  /** The path of a serial port. */
  readonly device?: string;
  /** The serial port's speed. Default: 115,200. */
  readonly baud?: number;
  /** Default: what the dictionary shows. */
  readonly framing?: 'ccsds' | 'fprime';
  /** How long a command waits for its answer, and a transfer for its next step. Default: `30s`. */
  readonly timeout?: Duration;
  /** Where downlinked files are stored. Default: `downlink`. */
  readonly downlinkFolder?: string;
  /** The profile for whatever the dictionary does not state. Default: that of its version of F´. */
  readonly wire?: WireProfileName;
  /** The set of telemetry packets that the vehicle sends. Default: the only one. */
  readonly packetSet?: string;
  /** `instance.key=value` overrides for the ground's own components, such as `ground.link.parity=even`. */
  readonly set?: readonly string[];
  /** How many events the histories keep in all, and how many values. Default: 100,000. */
  readonly history?: number;
}

const KEYS: readonly (keyof GroundOptions)[] = [
  'listen',
  'connect',
  'udp',
  'device',
  'baud',
  'framing',
  'timeout',
  'downlinkFolder',
  'wire',
  'packetSet',
  'set',
  'history',
];

export const timeoutOf = ({ timeout = '30s' }: GroundOptions): number => millisecondsOf(timeout);

function requireOneOf(key: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new UsageError(`${key} must be one of ${choices.join(', ')}, not ${show(value)}`);
}

/**
 * Checks options that come from a program, and so were not parsed by the command line. `driverFor` checks those of the
 * link.
 */
export function checkOptions(options: GroundOptions): void {
  const unknown = Object.keys(options).find((key) => !(KEYS as string[]).includes(key));
  if (unknown !== undefined)
    throw new UsageError(`There is no option "${unknown}".${new Faults().hint(unknown, KEYS)}`);
  requireOneOf('framing', options.framing, FRAMINGS);
  requireOneOf('wire', options.wire, WIRE_PROFILE_NAMES);
  const { history = 1 } = options;
  if (!Number.isSafeInteger(history) || history < 1) throw new UsageError('history must be a whole number from 1');
}
