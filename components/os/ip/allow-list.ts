import { BlockList, isIP } from 'node:net';
import { z } from 'zod';

function parse(entry: string): { address: string; bits: number; family: 'ipv4' | 'ipv6' } | undefined {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  const version = isIP(address);
  const width = version === 4 ? 32 : 128;
  const bits = Number(prefix ?? width);
  return version === 0 || bits > width ? undefined : { address, bits, family: version === 4 ? 'ipv4' : 'ipv6' };
}

export const allowList = z
  .array(
    z.string().refine((entry) => parse(entry) !== undefined, 'expected an IP address, or a range such as 127.0.0.0/8'),
  )
  .min(1, 'would refuse every peer; leave it out to allow all');

/** With no entries given, everyone is allowed. */
export function allows(entries: readonly string[] | undefined): (host: string) => boolean {
  if (!entries) return () => true;
  const list = new BlockList();
  for (const { address, bits, family } of entries.flatMap((entry) => parse(entry) ?? []))
    list.addSubnet(address, bits, family);
  return (host) => isIP(host) !== 0 && list.check(host, isIP(host) === 4 ? 'ipv4' : 'ipv6');
}
