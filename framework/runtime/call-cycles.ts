// Sync calls that lead back to their caller are common and harmless, until one goes round for ever.

import { endpointName, type Connection } from '../topology/model.js';
import { buffersIn } from './buffers-in.js';
import { CALLS_PER_BREAKER, cycleBreakers } from './cycle-breakers.js';
import type { Route } from './outlet.js';
import type { Shell } from './shell.js';

/** The stack is examined once in so many nested calls, and must then have room for as many again. */
const CALLS_PER_CHECK = 64;
const BREAKERS_PER_CHECK = CALLS_PER_CHECK / CALLS_PER_BREAKER;
/** As arguments, these take about 190 kB of the stack. */
const BALLAST_LENGTH = 24_000;

const ignore = (): void => undefined;

function stackHasRoom(): boolean {
  try {
    Reflect.apply(ignore, undefined, new Array(BALLAST_LENGTH));
    return true;
  } catch {
    return false;
  }
}

function runsAtOnce({ to }: Connection): boolean {
  const { spec, dictionary } = to.instance.component.definition;
  const receiver = spec.inputs?.[to.port.name] ?? dictionary.commands[to.port.name];
  return receiver?.kind !== 'async';
}

/** Cuts a cycle of sync calls before it overflows the stack. Only a few connections of each cycle pay for that. */
export class CallCycles {
  readonly #breakers: ReadonlySet<Connection>;
  #depth = 0;
  /** Set from the cut until the outermost call returns, since each level could otherwise go round again. */
  #cut = false;

  constructor(connections: readonly Connection[]) {
    this.#breakers = cycleBreakers(connections.filter(runsAtOnce));
  }

  guard(connection: Connection, receiver: Shell, route: Route): Route {
    if (!this.#breakers.has(connection)) return route;
    const { deliver, hasRoom } = route;
    let asking = false;
    return {
      deliver: (args, portNum) => {
        if (this.#depth % BREAKERS_PER_CHECK === BREAKERS_PER_CHECK - 1 && !this.#cut) this.#cut = !stackHasRoom();
        if (this.#cut) return refuse(connection, receiver, args);
        this.#depth++;
        try {
          return deliver(args, portNum);
        } finally {
          this.#depth--;
          if (this.#depth === 0) this.#cut = false;
        }
      },
      // A question that comes back to itself has found no lack of room on the way.
      hasRoom(portNum) {
        if (asking) return true;
        asking = true;
        try {
          return hasRoom(portNum);
        } finally {
          asking = false;
        }
      },
    };
  }
}

function refuse({ from, to }: Connection, receiver: Shell, args: unknown): void {
  const { port } = from.port;
  const reason = `a cycle of sync calls through ${endpointName(from)} did not end, and was cut`;
  if (port.returns ?? port.request) throw new Error(reason);
  buffersIn(port.args)?.release(args);
  receiver.reportDrop({ port: to.port.name, reason });
}
