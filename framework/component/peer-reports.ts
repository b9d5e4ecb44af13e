// The events and channels of a deployment on the far side of a hub, which only its dictionary can name.

import type { Time } from '../types/time.js';
import type { Type } from '../types/type.js';
import type { ChannelSpec } from './dictionary-specs.js';
import type { Severity } from './standard-ports.js';

interface Named {
  /** In full, such as `CdhCore.cmdDisp.NoOpReceived`. */
  readonly name: string;
  readonly id: number;
  readonly description?: string;
}

export interface PeerEvent extends Named {
  readonly severity: Severity;
  readonly format: string;
  readonly args: Type;
}

export interface PeerChannel extends Named, Pick<ChannelSpec, 'type' | 'format' | 'limits'> {}

/** Plain data, so that an executable can hold it. */
export interface PeerDictionary {
  readonly events: readonly PeerEvent[];
  readonly channels: readonly PeerChannel[];
}

/** @internal Shows a peer's reports wherever this node's own are shown. Each throws a ValueError for one that it cannot read. */
export interface PeerReports {
  event(report: {
    readonly id: number;
    readonly time: Time;
    readonly severity: Severity;
    readonly args: Uint8Array;
  }): void;
  channel(report: { readonly id: number; readonly time: Time; readonly value: Uint8Array }): void;
}

/** @internal What the context also has for an instance whose configuration names a peer's dictionary. */
export interface WithPeerReports {
  readonly peerReports?: PeerReports;
}
