import { isIP } from 'node:net';
import { z } from 'zod';
import { LOOPBACK, host, ipAddress, isLoopback, isMulticast, localPort, remotePort } from './address.js';

export const udpSend = z.object({ host: host.default(LOOPBACK), port: remotePort });
export const udpRecv = z.object({ host: host.default(LOOPBACK), port: localPort });

export const udpOptions = {
  send: udpSend.optional(),
  recv: udpRecv.optional(),
  replyTo: z.enum(['latest', 'first', 'confirmed', 'nobody']).default('latest'),
  broadcast: z.boolean().default(false),
  multicast: z
    .object({
      interface: ipAddress.optional(),
      ttl: z.int().min(0).max(255).default(1),
      loopback: z.boolean().default(true),
    })
    .prefault({}),
  recvQueueDepth: z.int().min(1).max(65_536).default(1024),
};

export const udpSchema = z.object(udpOptions);
export type UdpOptions = z.input<typeof udpSchema>;
export type CheckedUdpOptions = z.output<typeof udpSchema>;

/** Why these directions cannot work on one socket, with the key to blame. */
export function directionProblem({ send, recv }: CheckedUdpOptions): { path: string[]; message: string } | undefined {
  if (!send && !recv) return { path: [], message: 'needs send, recv or both' };
  if (!send || !recv || isIP(send.host) === 0) return undefined;
  const path = ['recv', 'host'];
  if (isIP(recv.host) !== 0 && isIP(recv.host) !== isIP(send.host)) {
    return { path, message: `must be an IPv${isIP(send.host)} address, as send.host is` };
  }
  if (isLoopback(recv.host) && !isLoopback(send.host) && !isMulticast(send.host)) {
    return {
      path,
      message: `a socket on ${recv.host} cannot reach ${send.host}; give this machine's address, or 0.0.0.0`,
    };
  }
  return undefined;
}
