import { LIMITS } from '../../config/limits.js';
import type { Output } from '../component/context.js';
import type { Line, Pacer } from './pacer.js';

export type Deliver = (args: unknown, portNum: number) => unknown;

/** The receiving end of a port. */
export interface Inlet {
  readonly deliver: Deliver;
  readonly hasRoom: (portNum: number) => boolean;
  /** It keeps the arguments beyond the call, so it must be given a copy. */
  readonly keepsArguments: boolean;
}

/** The sending end: `call` is what the component holds, and `bind` gives it a target. */
export interface Outlet {
  readonly call: Output<Record<string, unknown>, unknown>;
  bind(deliver: Deliver, hasRoom: Inlet['hasRoom'], portNum: number): void;
  /** Shows each call to `observer` first. It must be bound already. */
  tap(observer: (args: unknown) => void): void;
}

const NO_ARGUMENTS = Object.freeze({});

/** Made before the component, which may keep `call` under any name, and bound once all components exist. */
export function createOutlet(label: string, target: string | undefined, pacer: Pacer): Outlet {
  let deliver: Deliver = () => {
    throw new Error(`${label} was called before the topology was wired. Call it from start() or a handler`);
  };
  let hasRoom: Inlet['hasRoom'] = () => false;
  let portNum = 0;
  let line: Line | undefined;

  const call = (args: unknown = NO_ARGUMENTS): unknown => deliver(args, portNum);
  const ready = (signal?: AbortSignal): Promise<void> => {
    line ??= { waiters: new Set(), hasRoom: () => hasRoom(portNum) };
    if (line.waiters.size < LIMITS.waitersPerOutput) return pacer.wait(line, signal);
    return Promise.reject(new Error(`${label} already has ${LIMITS.waitersPerOutput} callers waiting in ready()`));
  };
  Object.defineProperties(call, {
    connected: { value: target !== undefined },
    target: { value: target },
    writable: { get: () => !pacer.holding && hasRoom(portNum) },
    ready: { value: ready },
  });

  return {
    call: call as Outlet['call'],
    tap(observer) {
      const next = deliver;
      deliver = (args, index) => (observer(args), next(args, index));
    },
    bind(...target) {
      [deliver, hasRoom, portNum] = target;
    },
  };
}
