// Sync calls that lead back to their caller are common and harmless, until one goes round for ever.

import { groupBy } from '../topology/check/parts.js';
import { endpointName, type Connection, type Instance } from '../topology/model.js';
import { buffersIn } from './buffers-in.js';
import type { Route } from './outlet.js';
import type { Shell } from './shell.js';

/** The stack is examined once in so many nested calls, and must then have room for as many again. */
const CALLS_PER_CHECK = 32;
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

/** Leaves out, again and again, the connections whose `near` instance is the `far` one of no other. */
function withoutDeadEnds(connections: readonly Connection[], near: 'from' | 'to', far: 'from' | 'to'): Connection[] {
  const byNear = groupBy(connections, (connection) => connection[near].instance);
  const feeders = new Map<Instance, number>();
  for (const { [far]: end } of connections) feeders.set(end.instance, (feeders.get(end.instance) ?? 0) + 1);
  const dead = new Set([...byNear.keys()].filter((instance) => !feeders.has(instance)));
  // Iterating a Set visits what is added meanwhile.
  for (const instance of dead) {
    for (const { [far]: end } of byNear.get(instance) ?? []) {
      const left = feeders.get(end.instance)! - 1;
      feeders.set(end.instance, left);
      if (left === 0) dead.add(end.instance);
    }
  }
  return connections.filter((connection) => !dead.has(connection[near].instance));
}

/** Cuts a cycle of sync calls before it overflows the stack. Connections that lie on no cycle cost nothing. */
export class CallCycles {
  readonly #suspects: ReadonlySet<Connection>;
  #depth = 0;
  /** Set from the cut until the outermost call returns, since each level could otherwise go round again. */
  #cut = false;

  constructor(connections: readonly Connection[]) {
    const direct = connections.filter(runsAtOnce);
    this.#suspects = new Set(withoutDeadEnds(withoutDeadEnds(direct, 'from', 'to'), 'to', 'from'));
  }

  guard(connection: Connection, receiver: Shell, route: Route): Route {
    if (!this.#suspects.has(connection)) return route;
    const { deliver, hasRoom } = route;
    let asking = false;
    return {
      deliver: (args, portNum) => {
        if (this.#depth % CALLS_PER_CHECK === CALLS_PER_CHECK - 1 && !this.#cut) this.#cut = !stackHasRoom();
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
