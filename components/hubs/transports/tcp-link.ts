import { z } from 'zod';
import { TcpClient } from '../../drivers/tcp-client.js';
import { TcpServer } from '../../drivers/tcp-server.js';
import { formatAddress } from '../../os/ip/address.js';
import { allowList } from '../../os/ip/allow-list.js';
import { INCOMPLETE_TLS, certificateKeys, isCompleteTls, tlsKeys } from '../../os/ip/tls-options.js';
import { HANDSHAKE_PATIENCE, busyPollMs } from '../link-hub/settings.js';
import { exposure, ipLinkKeys, listeningAddress } from './ip-link.js';
import { streamSocketEnd, type End, type Role } from './link-end.js';

const ownCertificate = z.object(certificateKeys).optional();
const tls = z
  .object({ ...tlsKeys, listener: ownCertificate, dialler: ownCertificate })
  .transform(({ listener, dialler, ...shared }) => ({
    listener: { ...shared, ...listener },
    dialler: { ...shared, ...dialler },
  }))
  .refine(({ listener, dialler }) => isCompleteTls(listener) && isCompleteTls(dialler), INCOMPLETE_TLS);

const settings = z.object({ ...ipLinkKeys, allow: allowList.optional(), tls: tls.optional(), busyPollMs });
type Settings = z.output<typeof settings>;

const streamOf = ({ options }: Role): object => ({
  greeting: 'tprime link\n',
  recvBufferSize: 64 * 1024,
  connectTimeoutMs: HANDSHAKE_PATIENCE * options.timeoutMs,
});

export const tcpLink = {
  settings,
  holds: (tcp: Settings): string[] => [`TCP ${formatAddress(listeningAddress(tcp))}`],
  warning: (tcp: Settings): string | undefined => (tcp.tls ? undefined : exposure(tcp, 'Add tls: { pskFile: ... }.')),
  end(tcp: Settings, role: Role): End {
    if (role.listens) {
      const config = { ...listeningAddress(tcp), ...streamOf(role), allow: tcp.allow, tls: tcp.tls?.listener };
      return streamSocketEnd(role, { type: TcpServer, config }, tcp.busyPollMs);
    }
    const config = { host: tcp.host, port: tcp.port, ...streamOf(role), tls: tcp.tls?.dialler };
    return streamSocketEnd(role, { type: TcpClient, config }, tcp.busyPollMs);
  },
};
