import { LIMITS } from '../../config/limits.js';
import type { Output } from '../component/context.js';
import type { Line, Pacer } from './pacer.js';

export type Deliver = (args: unknown, portNum: number) => unknown;

/** Where an output's calls go. */
export interface Route {
  readonly deliver: Deliver;
  readonly hasRoom: (portNum: number) => boolean;
  /** Present on a link. It is `deliver`, but says why the call was dropped, if it was. */
  readonly offer?: (serial: { data: Uint8Array }) => 'too large' | 'no room' | undefined;
}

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

/** An output's route. `bind` gives it properties of its own in place of the methods. */
class BoundRoute {
  declare readonly portNum: number;

  constructor(
    readonly label: string,
    readonly pacer: Pacer,
  ) {}

  deliver(...call: Parameters<Deliver>): unknown;
  deliver(): unknown {
    throw new Error(`${this.label} was called before the topology was wired. Call it from start() or a handler`);
  }

  hasRoom(portNum: number): boolean;
  hasRoom(): boolean {
    return false;
  }
}

const ROUTE = Symbol('route');

// One getter for all outputs: with one each, no two would have the same shape, and every read would be a slow one.
const WRITABLE = {
  get(this: { readonly [ROUTE]: BoundRoute }): boolean {
    const route = this[ROUTE];
    return !route.pacer.holding && route.hasRoom(route.portNum);
  },
};

/** Made before the component, which may keep `call` under any name, and bound once all components exist. */
export function createOutlet(label: string, target: string | undefined, pacer: Pacer): Outlet {
  // Properties that are written only once are constants to V8, which can then inline a call as far as its handler.
  const route = new BoundRoute(label, pacer);
  let line: Line | undefined;

  const call = (args: unknown = NO_ARGUMENTS): unknown => route.deliver(args, route.portNum);
  const ready = (signal?: AbortSignal): Promise<void> => {
    line ??= { waiters: new Set(), hasRoom: () => route.hasRoom(route.portNum) };
    if (line.waiters.size < LIMITS.waitersPerOutput) return pacer.wait(line, signal);
    return Promise.reject(new Error(`${label} already has ${LIMITS.waitersPerOutput} callers waiting in ready()`));
  };
  Object.defineProperties(call, {
    [ROUTE]: { value: route },
    connected: { value: target !== undefined },
    target: { value: target },
    writable: WRITABLE,
    ready: { value: ready },
  });

  return {
    call: call as Outlet['call'],
    tap(observer) {
      const next = route.deliver.bind(route);
      route.deliver = (args, index) => {
        observer(args);
        return next(args, index);
      };
    },
    bind: (deliver, hasRoom, portNum) => void Object.assign(route, { deliver, hasRoom, portNum }),
  };
}
