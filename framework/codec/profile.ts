import { WIRE_PROFILES, type WireProfile, type WireProfileName } from '../../config/wire-profiles.js';
import { show } from '../types/errors.js';
import { isRecord } from '../types/rules.js';

const isByte = (value: number): boolean => Number.isInteger(value) && value >= 0 && value <= 0xff;

/** Throws a RangeError for a profile that no codec can follow. */
export function requireProfile(wire: WireProfile): void {
  const refuse = (problem: string): never => {
    throw new RangeError(`${show(wire)} is not a wire profile: ${problem}`);
  };
  if (![2, 4, 8].includes(wire.sizeBytes)) refuse('sizeBytes must be 2, 4 or 8');
  if (!['I32', 'U8'].includes(wire.frameworkEnum)) refuse('frameworkEnum must be I32 or U8');
  if (!isByte(wire.trueByte) || !isByte(wire.falseByte) || wire.trueByte === wire.falseByte) {
    refuse('trueByte and falseByte must be two different bytes');
  }
}

/** The profile of that name. A profile is given back as it is. */
export function profileOf(wire: WireProfileName | WireProfile): WireProfile {
  if (isRecord(wire)) return wire as WireProfile;
  if (Object.hasOwn(WIRE_PROFILES, wire as string)) return WIRE_PROFILES[wire as WireProfileName];
  throw new RangeError(`${show(wire)} is not a wire profile (${Object.keys(WIRE_PROFILES).join(', ')})`);
}
