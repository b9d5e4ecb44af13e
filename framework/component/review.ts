import type { WireProfile } from '../../config/wire-profiles.js';
import type { Type } from '../types/type.js';
import type { Directory } from './directory.js';
import type { Port } from './port.js';

/** @internal One end of a connection. */
export interface ReviewedEnd {
  readonly instance: string;
  /** The instance's configuration, as its schema gave it back. */
  readonly config?: unknown;
  /** The events of the instance, by name. */
  readonly events?: Readonly<Record<string, { readonly args: Type }>>;
  /** The name of the input or output. */
  readonly name: string;
  readonly index: number;
  readonly port: Port;
}

/** @internal A connection that starts or ends at the instance under review, on whichever node its other end is. */
interface ReviewedConnection {
  readonly from: ReviewedEnd;
  readonly to: ReviewedEnd;
  /** Adds a warning at the line that makes the connection. */
  readonly warn: (message: string) => void;
}

/** @internal What a component sees of a topology that is otherwise sound, and how it objects. A `path` leads into its configuration. */
export interface Review {
  readonly name: string;
  /** As the component's schema gave it back. */
  readonly config: unknown;
  readonly wire: WireProfile;
  readonly topology: Directory;
  readonly connections: readonly ReviewedConnection[];
  readonly warn: (message: string, path?: readonly PropertyKey[]) => void;
  readonly refuse: (message: string, path?: readonly PropertyKey[]) => void;
}
