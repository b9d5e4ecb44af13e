export const WIRE_PROFILE_NAMES = ['fprime-3.5', 'fprime-4.0', 'fprime-4.1'] as const;
export type WireProfileName = (typeof WIRE_PROFILE_NAMES)[number];

/** What differs on the wire between F´ versions. */
export interface WireProfile {
  readonly name: WireProfileName;
  /** Width of the descriptor that starts each packet. */
  readonly descriptorBytes: 2 | 4;
  /** Representation of F´'s own enums, such as the event severity. */
  readonly frameworkEnum: 'I32' | 'U8';
}

export const WIRE_PROFILES: Readonly<Record<WireProfileName, WireProfile>> = {
  'fprime-3.5': { name: 'fprime-3.5', descriptorBytes: 4, frameworkEnum: 'I32' },
  'fprime-4.0': { name: 'fprime-4.0', descriptorBytes: 4, frameworkEnum: 'I32' },
  'fprime-4.1': { name: 'fprime-4.1', descriptorBytes: 2, frameworkEnum: 'U8' },
};

export const DEFAULT_WIRE_PROFILE: WireProfileName = 'fprime-4.1';
