import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.js';

/**
 * Refuses a request from another site, whether that points its own name at loopback or sends it from its page. Any port
 * is accepted, since an SSH tunnel can change it.
 */
export function requireOwnOrigin({ headers: { host = '', origin } }: IncomingMessage): void {
  if (!/^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i.test(host))
    throw new Refusal(403, 'The console answers only to 127.0.0.1 and localhost');
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, 'The console answers only to its own page');
}

/** The secret in a console's address. */
export const newToken = (): string => randomBytes(18).toString('hex');

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function requireToken({ headers }: IncomingMessage, url: URL, token: string): void {
  const given = /^Bearer (.*)$/.exec(headers.authorization ?? '')?.[1] ?? url.searchParams.get('token') ?? '';
  if (!timingSafeEqual(digest(given), digest(token)))
    throw new Refusal(401, 'The token is missing, or is from another run. Open the address that tprime printed');
}

/** The headers of every response. With these, the page can load and reach nothing but this server. */
export const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};
