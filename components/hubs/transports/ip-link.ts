import { z } from 'zod';
import { LOOPBACK, formatAddress, host, isLoopback, remotePort, type Address } from '../../os/ip/address.js';

/** `host` and `port` are where the dialler finds the listener. Behind NAT or a proxy, `listen` is where that binds. */
export const ipLinkKeys = {
  host: host.default(LOOPBACK),
  port: remotePort,
  listen: z.object({ host: host.optional(), port: remotePort.optional() }).optional(),
};
type IpLink = z.output<z.ZodObject<typeof ipLinkKeys>>;

export function listeningAddress({ host, port, listen }: IpLink): Address {
  return { host: listen?.host ?? host, port: listen?.port ?? port };
}

export function exposure(link: IpLink, remedy: string): string | undefined {
  const address = listeningAddress(link);
  if (isLoopback(address.host)) return undefined;
  return `This link listens on ${formatAddress(address)} without TLS, so whoever can reach it can command the node. ${remedy}`;
}
