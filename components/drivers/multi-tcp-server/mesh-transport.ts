import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { ipFailure, type Address } from '../../os/ip/address.js';
import { TcpClientSocket } from '../../os/ip/tcp-client-socket.js';
import { TcpConnection } from '../../os/ip/tcp-connection.js';
import { ADDRESS_IN_USE } from '../../os/simulated-network/network.js';
import { SimulatedTcpClient, listenInSimulation } from '../../os/simulated-network/streams.js';
import type { Connection, Socket, SocketResult } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import type { MeshConfig } from './mesh-options.js';

export type Accepted = Connection & { readonly peer: Address };
export interface Listener {
  readonly address: Address;
  readonly release: () => void;
}

export type DiallingSocket = Socket & { readonly local: Address | undefined };

/** Where a mesh's connections come from: the machine, or a simulation. */
export interface MeshTransport {
  listen(accept: (connection: Accepted) => void): Promise<SocketResult<Listener>>;
  dialler(address: Address): DiallingSocket;
}

export function meshTransport(context: DriverContext, config: MeshConfig): MeshTransport {
  const { simulation } = context;
  if (simulation) {
    return {
      listen(accept) {
        const listener = listenInSimulation({ ...context, simulation }, config, accept);
        return Promise.resolve(listener ? { status: 'SUCCESS', ...listener } : ADDRESS_IN_USE);
      },
      dialler: (address) => new SimulatedTcpClient({ ...context, simulation }, { ...config, ...address }),
    };
  }
  return {
    async listen(accept) {
      const server = createServer((socket) => accept(new TcpConnection(socket, config)));
      try {
        await once(server.listen({ host: config.host, port: config.port }), 'listening');
      } catch (error) {
        return ipFailure('FAILED_TO_BIND', error);
      }
      // From now on an error concerns one accept, and the listener carries on.
      const { address: host, port } = server.on('error', () => undefined).address() as AddressInfo;
      return { status: 'SUCCESS', address: { host, port }, release: () => server.close() };
    },
    dialler(address) {
      const socket = new TcpClientSocket();
      socket.configure({ ...config, ...address });
      return socket;
    },
  };
}
