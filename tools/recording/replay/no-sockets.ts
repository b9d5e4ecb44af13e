// A component that opens its own socket would send a replay's outputs to real equipment, at full speed.

import dgram from 'node:dgram';
import net from 'node:net';

/** Sending from an unbound UDP socket binds it, and TLS, HTTP and `fetch` all connect through `net`. */
const OPENERS: readonly (readonly [prototype: object, method: string])[] = [
  [net.Socket.prototype, 'connect'],
  [net.Server.prototype, 'listen'],
  [dgram.Socket.prototype, 'bind'],
];

let replays = 0;
let originals: unknown[] = [];

function refuse(): never {
  throw new Error(
    'a replay opens no socket; a component must leave the machine alone when its context has `simulation`',
  );
}

/** Makes opening a socket throw in this process, until the function that it gives is called. */
export function forbidSockets(): () => void {
  if (replays === 0) {
    originals = OPENERS.map(([prototype, method]): unknown => Reflect.get(prototype, method));
    for (const [prototype, method] of OPENERS) Reflect.set(prototype, method, refuse);
  }
  replays++;
  return () => {
    replays--;
    if (replays > 0) return;
    for (const [index, [prototype, method]] of OPENERS.entries()) Reflect.set(prototype, method, originals[index]);
  };
}
