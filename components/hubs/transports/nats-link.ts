import { z } from 'zod';
import { Nats } from '../../drivers/nats/nats.js';
import {
  CREDENTIALS_RULE,
  brokerKeys,
  hasOneKindOfCredentials,
  serversOf,
  subject,
} from '../../drivers/nats/nats-options.js';
import { formatAddress, isLoopback } from '../../os/ip/address.js';
import { linkEnd, type End, type Role } from './link-end.js';

const settings = z
  .object({ ...brokerKeys, subject: subject.default('tprime') })
  .refine(hasOneKindOfCredentials, CREDENTIALS_RULE);
type Settings = z.output<typeof settings>;

export const natsLink = {
  settings,
  holds: (): string[] => [],
  channel(nats: Settings): string {
    const servers = serversOf(nats).map(formatAddress);
    return `the subject "${nats.subject}" on ${servers.toSorted().join(', ')}`;
  },
  warning: (nats: Settings): string | undefined =>
    nats.tls || serversOf(nats).every(({ host }) => isLoopback(host))
      ? undefined
      : 'This link reaches its broker without TLS, so its calls and credentials can be read on the way. Add tls: {}.',
  end: ({ subject: root, ...broker }: Settings, role: Role): End =>
    linkEnd(role, {
      driver: {
        type: Nats,
        config: {
          ...broker,
          publish: `${root}.${role.node}.${role.peer}`,
          subscribe: [`${root}.${role.peer}.${role.node}`],
          splitLarge: true,
        },
      },
      hub: { packetBytes: 16 * 1024 },
      // A frame comes in pieces if the server's max_payload is small. One that follows it whole shows that the rest is lost.
      deframer: { eager: true },
    }),
};
