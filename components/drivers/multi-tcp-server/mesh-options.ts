import { z } from 'zod';
import { MAX_SWARM_PACKET, swarmId } from '../../common/swarm-header.js';
import { LOOPBACK, formatAddress, host, localPort, type Address } from '../../os/ip/address.js';
import { hostFile, parseHosts, readHostFile } from '../../os/ip/host-list.js';
import { tcpOptions } from '../../os/ip/tcp-connection.js';
import { driverSchema } from '../shared/driver-parts.js';

const { noDelay, keepAliveMs, idleTimeoutMs, sendTimeoutMs, connectTimeoutMs } = tcpOptions;

export const meshConfig = driverSchema({
  id: swarmId,
  host: host.default(LOOPBACK),
  port: localPort,
  hostFile: hostFile.optional(),
  peers: z.array(z.string()).default([]),
  maxPeers: z.int().min(1).max(1024).default(64),
  recvBufferSize: z.int().min(1).max(MAX_SWARM_PACKET).default(MAX_SWARM_PACKET),
  noDelay,
  keepAliveMs,
  idleTimeoutMs,
  sendTimeoutMs,
  connectTimeoutMs,
}).transform((config, issues) => {
  const refuse = (message: string, ...path: (string | number)[]): Address[] => {
    issues.addIssue({ code: 'custom', message, path });
    return [];
  };
  const listed = config.peers.flatMap((entry, index) => {
    try {
      return parseHosts(entry);
    } catch (error) {
      return refuse((error as Error).message, 'peers', index);
    }
  });
  const filed =
    config.hostFile === undefined ? [] : readHostFile(config.hostFile, (problem) => refuse(problem, 'hostFile'));
  const addresses = [...new Map([...filed, ...listed].map((address) => [formatAddress(address), address])).values()];
  // The list may name this member too.
  if (addresses.length > config.maxPeers + 1)
    refuse(`is less than the ${addresses.length} addresses that are listed`, 'maxPeers');
  return { ...config, addresses };
});

export type MeshConfig = z.output<typeof meshConfig>;
