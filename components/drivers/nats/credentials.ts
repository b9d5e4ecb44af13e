import type { ConnectionOptions } from 'node:tls';
import { loadOptional } from '../../os/optional-package.js';
import { readSecret } from '../../os/secrets.js';
import type { BrokerSettings } from './nats-options.js';

/** Gives the fields of a CONNECT line that prove who the client is. `nonce` is the server's challenge. */
type Prove = (nonce: string | undefined) => object;

export interface Credentials {
  readonly prove: Prove;
  readonly tls: ConnectionOptions | undefined;
}

async function signer(key: 'nkey' | 'creds', file: string): Promise<Prove> {
  const text = readSecret(key, file);
  const client = await loadOptional(`${key}File`, '@nats-io/transport-node', () => import('@nats-io/transport-node'));
  const sign =
    key === 'nkey'
      ? client.nkeyAuthenticator(Buffer.from(text.trim()))
      : client.credsAuthenticator(Buffer.from(`${text.replaceAll('\r\n', '\n')}\n`));
  try {
    sign('a trial');
  } catch {
    throw new Error(`${key}File: ${file} does not hold ${key === 'nkey' ? 'an nkey seed' : "a user's JWT and seed"}`);
  }
  return (nonce) => ({ ...sign(nonce) });
}

async function loadProof(settings: BrokerSettings): Promise<Prove> {
  const { user, passwordFile, passwordEnv, tokenFile, tokenEnv, nkeyFile, credsFile } = settings;
  if (nkeyFile !== undefined) return signer('nkey', nkeyFile);
  if (credsFile !== undefined) return signer('creds', credsFile);
  let fields = {};
  if (user !== undefined) fields = { user, pass: readSecret('password', passwordFile, passwordEnv).trim() };
  if ((tokenFile ?? tokenEnv) !== undefined) fields = { auth_token: readSecret('token', tokenFile, tokenEnv).trim() };
  return () => fields;
}

function readTls({ caFile, certFile, keyFile, keyEnv }: NonNullable<BrokerSettings['tls']>): ConnectionOptions {
  const options: ConnectionOptions = {};
  if (caFile !== undefined) options.ca = readSecret('tls.ca', caFile);
  if (certFile !== undefined) {
    options.cert = readSecret('tls.cert', certFile);
    options.key = readSecret('tls.key', keyFile, keyEnv);
  }
  return options;
}

/** Reads the secrets. Throws an error that holds none of them. */
export async function loadCredentials(settings: BrokerSettings): Promise<Credentials> {
  return { prove: await loadProof(settings), tls: settings.tls && readTls(settings.tls) };
}
