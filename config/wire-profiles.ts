export const WIRE_PROFILE_NAMES = ['fprime-3.5', 'fprime-4.0', 'fprime-4.1', 'fprime-4.4'] as const;
export type WireProfileName = (typeof WIRE_PROFILE_NAMES)[number];

/** What differs on the wire between F´ versions, and between projects that configure F´ differently. */
export interface WireProfile {
  /** The profile that this one is, or that it starts from if some parts are overridden. */
  readonly name: WireProfileName;
  /** Width of the descriptor that starts each packet: F´'s `FwPacketDescriptorType`. */
  readonly descriptorBytes: 2 | 4;
  /** Representation of F´'s own enums, such as the event severity. */
  readonly frameworkEnum: 'I32' | 'U8';
  /** Width of the length before a string or a hub message's data: F´'s `FwSizeStoreType`. */
  readonly sizeBytes: 2 | 4 | 8;
  /** The byte that stands for true. */
  readonly trueByte: number;
  /** The byte that stands for false. */
  readonly falseByte: number;
}

const BOOLS = { trueByte: 0xff, falseByte: 0x00 } as const;

export const WIRE_PROFILES: Readonly<Record<WireProfileName, WireProfile>> = {
  'fprime-3.5': { name: 'fprime-3.5', descriptorBytes: 4, frameworkEnum: 'I32', sizeBytes: 2, ...BOOLS },
  'fprime-4.0': { name: 'fprime-4.0', descriptorBytes: 4, frameworkEnum: 'I32', sizeBytes: 2, ...BOOLS },
  'fprime-4.1': { name: 'fprime-4.1', descriptorBytes: 2, frameworkEnum: 'U8', sizeBytes: 2, ...BOOLS },
  'fprime-4.4': { name: 'fprime-4.4', descriptorBytes: 2, frameworkEnum: 'U8', sizeBytes: 8, ...BOOLS },
};

export const DEFAULT_WIRE_PROFILE: WireProfileName = 'fprime-4.1';

/** The parts of a profile that a topology can override. */
export const WIRE_PARTS = ['descriptorBytes', 'frameworkEnum', 'sizeBytes', 'trueByte', 'falseByte'] as const;
export type WireParts = Pick<WireProfile, (typeof WIRE_PARTS)[number]>;

/** The parts in which a profile differs from the one that it is named after. */
export function overriddenParts(wire: WireProfile): Partial<WireParts> {
  const changed = WIRE_PARTS.filter((part) => wire[part] !== WIRE_PROFILES[wire.name][part]);
  return Object.fromEntries(changed.map((part) => [part, wire[part]]));
}

/** A profile's name, followed by whatever is overridden: `fprime-4.1 with sizeBytes 4`. */
export function describeWire(wire: WireProfile): string {
  const changes = Object.entries(overriddenParts(wire)).map(([part, value]) => `${part} ${value}`);
  return changes.length === 0 ? wire.name : `${wire.name} with ${changes.join(', ')}`;
}
