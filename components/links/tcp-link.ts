import { z } from 'zod';
import type { Component } from '../../framework/index.js';
import { BufferManager } from '../buffer-manager/buffer-manager.js';
import { LOOPBACK, formatAddress, host, remotePort } from '../drivers/ip/address.js';
import { TcpClient } from '../drivers/tcp-client/tcp-client.js';
import { TcpServer } from '../drivers/tcp-server/tcp-server.js';
import { Deframer } from '../framing/deframer/deframer.js';
import { Framer } from '../framing/framer/framer.js';
import { GenericHub } from '../generic-hub/generic-hub.js';

const settings = z.object({ host: host.default(LOOPBACK), port: remotePort });
type Settings = z.output<typeof settings>;

interface End {
  readonly instances: Record<string, { type: Component; config?: unknown }>;
  readonly connections: string[];
  readonly entry: string;
  readonly exit: string;
}

const BUFFER_BYTES = 66 * 1024;

/** What a `tcp` link is made of, at either end. */
export const tcpLink = {
  settings,
  address: (tcp: Settings): string => `TCP ${formatAddress(tcp)}`,
  end: (tcp: Settings, { listens, ports }: { listens: boolean; ports: number }): End => ({
    instances: {
      driver: { type: listens ? TcpServer : TcpClient, config: { ...tcp, recvBufferSize: BUFFER_BYTES } },
      buffers: { type: BufferManager, config: { bins: [{ size: BUFFER_BYTES, count: 8 }] } },
      framer: { type: Framer, config: { backlogBytes: 2 ** 20 } },
      deframer: { type: Deframer },
      hub: { type: GenericHub, config: { serialPorts: ports, bufferPorts: 0 } },
    },
    connections: [
      'hub.allocate -> buffers.bufferGetCallee',
      'hub.toBufferDriver -> framer.bufferIn',
      'framer.framedOut -> driver.send',
      'driver.allocate -> buffers.bufferGetCallee',
      'driver.recv -> deframer.framedIn',
      'deframer.bufferAllocate -> buffers.bufferGetCallee',
      'deframer.bufferOut -> hub.fromBufferDriver',
    ],
    entry: 'hub.serialIn',
    exit: 'hub.serialOut',
  }),
};
