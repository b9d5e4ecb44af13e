import { createSocket, type Socket as DgramSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once, type EventEmitter } from 'node:events';
import { isIP } from 'node:net';
import { failure, type SocketResult } from '../sockets/socket.js';
import { ipFailure, isMulticast, sourceFor, type Address } from './address.js';
import type { CheckedUdpOptions } from './udp-options.js';

/** The part of Node's socket that is used once it is bound. */
export interface DatagramSocket extends EventEmitter {
  address(): { address: string; port: number };
  send(data: Uint8Array, port: number, host: string, done: (error: Error | null) => void): void;
  close(): unknown;
}

export interface UdpBinding {
  readonly socket: DatagramSocket;
  readonly destination: Address | undefined;
  readonly maxBytes: number;
}

const MAX_DATAGRAM = { udp4: 65_507, udp6: 65_527 };
/** Asked of the system, which may grant less. It holds a burst while a handler runs. */
const SYSTEM_BUFFER_BYTES = 4 * 1024 * 1024;

/** UDP cannot tell which of a name's addresses answers, so IPv4, which F´ peers use, is preferred. */
async function resolved({ host, port }: Address, family: number): Promise<Address> {
  if (isIP(host) !== 0) return { host, port };
  const found = await lookup(host, { all: true, family });
  return { host: (found.find((entry) => entry.family === 4) ?? found[0]!).address, port };
}

function setOptions(socket: DgramSocket, local: Address, { broadcast, multicast }: CheckedUdpOptions): void {
  socket.setBroadcast(broadcast);
  socket.setMulticastTTL(multicast.ttl);
  socket.setMulticastLoopback(multicast.loopback);
  if (multicast.interface !== undefined) socket.setMulticastInterface(multicast.interface);
  if (isMulticast(local.host)) socket.addMembership(local.host, multicast.interface);
  socket.setRecvBufferSize(SYSTEM_BUFFER_BYTES);
}

/** Looks up the names, binds, and sets the options. On failure nothing is left open. */
export async function bindUdp(options: CheckedUdpOptions): Promise<SocketResult<UdpBinding>> {
  const { send, recv } = options;
  let destination: Address | undefined;
  let local: Address;
  try {
    destination = send && (await resolved(send, isIP(recv?.host ?? '')));
    local = recv ? await resolved(recv, isIP(destination?.host ?? '')) : sourceFor(destination!);
  } catch (error) {
    return failure('FAILED_TO_GET_HOST_IP', error);
  }

  const type = isIP(local.host) === 6 ? 'udp6' : 'udp4';
  // Only where several receivers are the point: otherwise a second one would take datagrams from the first.
  const socket = createSocket({ type, reuseAddr: options.broadcast || isMulticast(local.host) });
  try {
    await once(socket.bind({ address: local.host, port: local.port, exclusive: true }), 'listening');
    setOptions(socket, local, options);
    return { status: 'SUCCESS', socket, destination, maxBytes: MAX_DATAGRAM[type] };
  } catch (error) {
    socket.close();
    return ipFailure('FAILED_TO_SET_OPTIONS', error);
  }
}
