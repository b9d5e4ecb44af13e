import { isIP } from 'node:net';
import { z } from 'zod';
import { errorCode } from '../error-code.js';
import { SUCCESS, failure, type SocketFailure, type SocketResult, type SocketStatus } from '../sockets/socket.js';

/** A host and a port. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

export const LOOPBACK = '127.0.0.1';

function isHostName(text: string): boolean {
  const labels = text.replace(/\.$/, '').split('.');
  // All digits at the end is a mistyped IP address, not a name.
  return text.length <= 253 && labels.every((label) => /^\w[\w-]{0,62}$/.test(label)) && !/^\d+$/.test(labels.at(-1)!);
}

export const host = z
  .string()
  .refine(
    (text) => isIP(text) !== 0 || isHostName(text),
    'expected a host name or an IP address, with no port or brackets',
  );
export const ipAddress = z.string().refine((text) => isIP(text) !== 0, 'expected an IP address');
/** 0 asks the system for a free port. */
export const localPort = z.int().min(0).max(65_535);
export const remotePort = z.int().min(1).max(65_535);

export function formatAddress(address: Address | undefined): string {
  if (!address) return 'nowhere';
  return `${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}

/** A dual-stack socket shows its IPv4 peers as IPv6 addresses. */
export function plainAddress(text: string): string {
  return text.replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(text: string): boolean {
  return /^(localhost\.?|127\.[\d.]+|[0:]+:0*1)$/i.test(plainAddress(text));
}

export function isMulticast(text: string): boolean {
  return isIP(text) !== 0 && /^(22[4-9]\.|23\d\.|ff[\da-f]{2}:)/i.test(text);
}

/** The local address for reaching `host`, which is no more public than that is. */
export function sourceFor({ host }: Address): Address {
  if (isIP(host) === 6) return { host: isLoopback(host) ? '::1' : '::', port: 0 };
  return { host: isLoopback(host) ? LOOPBACK : '0.0.0.0', port: 0 };
}

export const NOT_CONFIGURED: SocketFailure = { status: 'NOT_CONFIGURED', cause: 'it has not been configured' };

/** Checks a socket's options, and gives them to `keep` if they are valid. */
export function checkOptions<T>(schema: z.ZodType<T>, options: unknown, keep: (checked: T) => void): SocketResult {
  // It parses once, so compiling the schema would only slow a start.
  const parsed = schema.safeParse(options, { jitless: true });
  if (parsed.success) {
    keep(parsed.data);
    return SUCCESS;
  }
  const [{ path, message }] = parsed.error.issues as [z.core.$ZodIssue];
  const aboutAddress = path.some((key) => /host|port|allow/i.test(String(key)));
  return {
    status: aboutAddress ? 'INVALID_ADDRESS' : 'FAILED_TO_SET_OPTIONS',
    cause: `${path.join('.') || 'options'}: ${message}`,
  };
}

/** Tells a failed name lookup or bind from the step that it was part of. */
export function ipFailure(otherwise: SocketStatus, error: unknown): SocketFailure {
  const { syscall } = error as { syscall?: string };
  if (syscall === 'getaddrinfo' || errorCode(error) === 'ENOTFOUND') return failure('FAILED_TO_GET_HOST_IP', error);
  return failure(syscall === 'bind' ? 'FAILED_TO_BIND' : otherwise, error);
}
