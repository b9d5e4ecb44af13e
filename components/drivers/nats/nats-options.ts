import { z } from 'zod';
import { countGiven, filePath, milliseconds } from '../../common/settings.js';
import { LOOPBACK, host, type Address } from '../../os/ip/address.js';
import { parseHosts } from '../../os/ip/host-list.js';
import { certificateKeys } from '../../os/ip/tls-options.js';
import { variable } from '../../os/secrets.js';

const USUAL_PORT = 4222;

/** Throws an error that says what is wrong, without repeating the text, which might hold a password. */
function parseServer(text: string): Address[] {
  const bare = text.trim().replace(/^nats:\/\//, '');
  if (bare.includes('@') || bare.includes('://'))
    throw new Error('expected host:port; give credentials and tls with their own keys');
  return parseHosts(/:[\d-]+$/.test(bare) ? bare : `${bare}:${USUAL_PORT}`);
}

const server = z.string().superRefine((text, issues) => {
  try {
    text.split(',').forEach(parseServer);
  } catch (error) {
    issues.addIssue({ code: 'custom', message: (error as Error).message });
  }
});

export const subject = z
  .string()
  .regex(/^[^\s.*>]+(\.[^\s.*>]+)*$/, 'expected words joined by dots, with no spaces or wildcards');
export const subjectPattern = z
  .string()
  .regex(/^(([^\s.*>]+|\*)\.)*([^\s.*>]+|\*|>)$/, 'expected words or wildcards joined by dots');

/** How to reach the broker. */
export const brokerKeys = {
  servers: z
    .array(server)
    .min(1)
    .max(64)
    .default([`${LOOPBACK}:${USUAL_PORT}`]),
  user: z.string().min(1).optional(),
  passwordFile: filePath.optional(),
  passwordEnv: variable.optional(),
  tokenFile: filePath.optional(),
  tokenEnv: variable.optional(),
  nkeyFile: filePath.optional(),
  credsFile: filePath.optional(),
  tls: z
    .object({ caFile: filePath.optional(), ...certificateKeys, serverName: host.optional() })
    .refine(
      ({ certFile, keyFile, keyEnv }) => (certFile === undefined) === ((keyFile ?? keyEnv) === undefined),
      'needs certFile and its key together',
    )
    .optional(),
  connectTimeoutMs: milliseconds.min(1).default(3000),
  pingMs: milliseconds.min(10).default(2000),
};
export type BrokerSettings = z.output<z.ZodObject<typeof brokerKeys>>;

export const CREDENTIALS_RULE =
  'takes one of: user with passwordFile or passwordEnv, tokenFile, tokenEnv, nkeyFile, credsFile';

/** Having none at all is valid too. */
export function hasOneKindOfCredentials(settings: BrokerSettings): boolean {
  const { user, passwordFile, passwordEnv, tokenFile, tokenEnv, nkeyFile, credsFile } = settings;
  const hasOnePasswordPerUser = countGiven(passwordFile, passwordEnv) === countGiven(user);
  return hasOnePasswordPerUser && countGiven(user, tokenFile, tokenEnv, nkeyFile, credsFile) <= 1;
}

export const serversOf = ({ servers }: BrokerSettings): Address[] =>
  servers.flatMap((list) => list.split(',')).flatMap(parseServer);
