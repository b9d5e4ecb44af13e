import { EventEmitter } from 'node:events';
import { isMulticast, sourceFor, type Address } from '../ip/address.js';
import type { DatagramSocket, UdpBinding } from '../ip/udp-binding.js';
import type { CheckedUdpOptions } from '../ip/udp-options.js';
import type { SocketResult } from '../sockets/socket.js';
import { ADDRESS_IN_USE, SimulatedNetwork } from './network.js';
import type { SimulatedContext } from './streams.js';

type Receiver = (data: Uint8Array, from: { address: string; port: number }) => void;

/** A datagram that would wait longer than this for a slow link is lost, as at a router. */
const LONGEST_QUEUE_MS = 500;

/** What a Udp driver binds in a simulation. */
export function bindInSimulation(
  context: SimulatedContext,
  options: CheckedUdpOptions,
): Promise<SocketResult<UdpBinding>> {
  const { clock } = context.simulation;
  const network = context.simulation.shared(SimulatedNetwork);
  const space = network.space<Receiver>('udp');
  const events = new EventEmitter();
  const local = options.recv ?? sourceFor(options.send!);
  const bound = space.bind(
    context,
    local,
    (data, from) => events.emit('message', data, from),
    options.broadcast || isMulticast(local.host),
  );
  if (!bound) return Promise.resolve(ADDRESS_IN_USE);
  const own = { address: bound.address.host, port: bound.address.port };
  let freeAt = 0;

  function transmit(data: Uint8Array, to: Address): void {
    for (const { station } of space.reach(context, to)) {
      const medium = network.between(context.node, station.node);
      if (medium.partitioned || freeAt - clock.now() > LONGEST_QUEUE_MS) continue;
      freeAt = Math.max(freeAt, clock.now()) + medium.sendingMs(data.length);
      for (const copy of medium.carry(data)) {
        clock.after(freeAt - clock.now() + medium.delayMs(), () => {
          // The station may have closed its socket by now, or opened another.
          const binding = space.reach(context, to).find((bound) => bound.station.name === station.name);
          binding?.receiver(copy, own);
        });
      }
    }
  }

  const socket: DatagramSocket = Object.assign(events, {
    address: () => own,
    close: () => bound.release(),
    send(data: Uint8Array, port: number, host: string, done: (error: Error | null) => void) {
      transmit(data, { host, port });
      done(null);
    },
  });
  return Promise.resolve({ status: 'SUCCESS', socket, destination: options.send, maxBytes: 65_507 });
}
