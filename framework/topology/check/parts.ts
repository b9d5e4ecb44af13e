// The model while it is being checked: indices, sizes and ids are still open, and positions are known.

import type { PortEntry } from '../../component/port-table.js';
import type { Draft } from '../draft.js';
import type { Faults } from '../fault.js';
import type { Field } from '../input/field.js';
import type { Instance } from '../model.js';

export interface OpenInstance extends Instance {
  baseId: number;
  config: unknown;
  written?: Field;
  peer?: Instance['peer'];
  logLevel: Instance['logLevel'];
  readonly sizes: Map<PortEntry, number>;
  /** Absent for generated instances. */
  readonly field?: Field;
  /** Outputs named by a faulty connection: calling them unconnected too would be noise. */
  readonly excused: Set<PortEntry>;
}

export interface OpenEndpoint {
  readonly instance: OpenInstance;
  readonly port: PortEntry;
  index: number | undefined;
  /** As the user wrote it. */
  readonly text?: string;
}

export interface OpenConnection {
  readonly from: OpenEndpoint;
  readonly to: OpenEndpoint;
  readonly ordersStart: boolean;
  readonly pattern?: string;
  readonly field: Field;
}

/** What most of the checks need. */
export interface Checking {
  readonly draft: Draft;
  readonly faults: Faults;
  /** The usable ones. An instance that is in the draft but not here has had its fault reported. */
  readonly instances: ReadonlyMap<string, OpenInstance>;
}

export function portName({ instance, port }: Pick<OpenEndpoint, 'instance' | 'port'>): string {
  return `${instance.name}.${port.name}`;
}
