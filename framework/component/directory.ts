/** One instance, on any node, with its global ids. */
export interface InstanceInfo {
  readonly name: string;
  readonly node: string;
  /** @internal As in its component's spec. */
  readonly advisoryPing?: boolean;
  /** @internal The type of the port that calls each of its serial inputs, from whichever node. */
  readonly serialCallers?: readonly { readonly input: string; readonly index: number; readonly type: string }[];
  readonly commands: readonly { readonly name: string; readonly id: number }[];
  readonly events: readonly { readonly name: string; readonly id: number }[];
  readonly channels: readonly {
    readonly name: string;
    readonly id: number;
    readonly holdsText: boolean;
    /** @internal The most bytes that a value takes. */
    readonly maxBytes: number;
    /** @internal In hexadecimal, a value to stand for one that was never written, if zeros are none of its type. */
    readonly blank?: string;
  }[];
}

/** What a service can know of the whole topology. Plain data. */
export interface Directory {
  readonly name: string;
  readonly instances: readonly InstanceInfo[];
}
