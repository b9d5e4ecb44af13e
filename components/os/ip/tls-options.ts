import type { ConnectionOptions, TlsOptions } from 'node:tls';
import { z } from 'zod';
import { countGiven, filePath } from '../../common/settings.js';
import { errorCode } from '../error-code.js';
import { readSecret, variable } from '../secrets.js';
import { host } from './address.js';

export const certificateKeys = {
  certFile: filePath.optional(),
  keyFile: filePath.optional(),
  keyEnv: variable.optional(),
};
export const tlsKeys = {
  pskFile: filePath.optional(),
  pskEnv: variable.optional(),
  caFile: filePath.optional(),
  ...certificateKeys,
  serverName: host.optional(),
};
export type TlsSettings = z.output<z.ZodObject<typeof tlsKeys>>;

export const INCOMPLETE_TLS = 'needs pskFile or pskEnv alone, or else caFile, certFile, and keyFile or keyEnv';

export function isCompleteTls({ pskFile, pskEnv, caFile, certFile, keyFile, keyEnv }: TlsSettings): boolean {
  if (countGiven(caFile, certFile, keyFile, keyEnv) === 0) return countGiven(pskFile, pskEnv) === 1;
  return countGiven(pskFile, pskEnv) === 0 && countGiven(caFile, certFile) === 2 && countGiven(keyFile, keyEnv) === 1;
}

export const tlsSettings = z.object(tlsKeys).refine(isCompleteTls, INCOMPLETE_TLS);

function presharedKey({ pskFile, pskEnv }: TlsSettings): Buffer {
  const digits = readSecret('tls.psk', pskFile, pskEnv).trim();
  if (/^([\da-f]{2}){16,256}$/i.test(digits)) return Buffer.from(digits, 'hex');
  throw new Error('tls: the pre-shared key must be 32 to 512 hexadecimal digits, as from "openssl rand -hex 32"');
}

// TLS 1.3 would let a server answer a pre-shared key with a certificate instead. This suite cannot.
const PSK_ONLY = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' } as const;

/** Reads the secrets, and throws an error that holds none of them if they are unusable. */
export async function loadTls(settings: TlsSettings): Promise<{ server: TlsOptions; client: ConnectionOptions }> {
  if (settings.caFile === undefined) {
    const psk = presharedKey(settings);
    return {
      server: { ...PSK_ONLY, pskCallback: () => psk },
      client: { ...PSK_ONLY, pskCallback: () => ({ psk, identity: 'tprime' }), checkServerIdentity: () => undefined },
    };
  }
  const shared = {
    ca: readSecret('tls.ca', settings.caFile),
    cert: readSecret('tls.cert', settings.certFile),
    key: readSecret('tls.key', settings.keyFile, settings.keyEnv),
    minVersion: 'TLSv1.3',
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn it off.
    rejectUnauthorized: true,
  } as const;
  // Node would fall back on the public authorities.
  if (!shared.ca.includes('CERTIFICATE-----')) throw new Error('tls.caFile holds no certificate in PEM form');
  try {
    (await import('node:tls')).createSecureContext(shared);
  } catch (error) {
    throw new Error(`tls: the certificate and the key are not a pair in PEM form (${errorCode(error)})`, {
      cause: error,
    });
  }
  return { server: { ...shared, requestCert: true }, client: shared };
}
