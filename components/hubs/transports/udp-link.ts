import { z } from 'zod';
import { Udp } from '../../drivers/udp.js';
import { formatAddress, sourceFor } from '../../os/ip/address.js';
import { exposure, ipLinkKeys, listeningAddress } from './ip-link.js';
import { linkEnd, type End, type Role } from './link-end.js';

const settings = z.object(ipLinkKeys);
type Settings = z.output<typeof settings>;

/** With its frame, it fits the smallest packet that IPv6 guarantees. */
const PACKET_BYTES = 1200;

export const udpLink = {
  settings,
  holds: (udp: Settings): string[] => [`UDP ${formatAddress(listeningAddress(udp))}`],
  warning: (udp: Settings): string | undefined => exposure(udp, 'Use a private network, or tcp with tls.'),
  end: (udp: Settings, role: Role): End =>
    linkEnd(role, {
      driver: {
        type: Udp,
        config: role.listens
          ? { recv: listeningAddress(udp), replyTo: 'confirmed' }
          : { recv: sourceFor(udp), send: { host: udp.host, port: udp.port } },
      },
      hub: { packetBytes: PACKET_BYTES },
      deframer: { datagrams: true },
      connections: role.listens ? ['hub.confirmSender -> driver.confirmSender'] : [],
    }),
};
