// From the ground's options to the driver of its link.

import { LinuxUartDriver } from '../../components/drivers/linux-uart-driver.js';
import { TcpClient } from '../../components/drivers/tcp-client.js';
import { TcpServer } from '../../components/drivers/tcp-server.js';
import { Udp } from '../../components/drivers/udp.js';
import { LOOPBACK, formatAddress, host, sourceFor, type Address } from '../../components/os/ip/address.js';
import type { Component } from '../../framework/index.js';
import { show } from '../../framework/types/errors.js';
import { UsageError } from '../launch/usage-error.js';
import type { GroundOptions } from './options.js';

const USUAL_BAUD = 115_200;
/** With a start bit and a stop bit. */
const BITS_PER_BYTE = 10;
const READ_BYTES = 65_535;
/** Small, so that a command does not wait behind much of a file. */
const SEND_BYTES = 16_384;

export interface Driver {
  readonly medium: 'tcp' | 'udp' | 'serial';
  readonly type: Component;
  readonly config: object;
  /** Whether it has nobody to send to until a packet has come. */
  readonly repliesOnly?: boolean;
  /** What the line can carry, where that is known. */
  readonly bytesPerSecond?: number;
  /** In a few words. `port` is the one that it was given by the system. */
  describe(port: number | undefined): string;
}

/** Reads `PORT`, `HOST:PORT` or `[IPV6]:PORT`. */
function addressIn(given: number | string, option: string, lowest: number): Address {
  const [, bracketed, plain, digits] = /^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/.exec(String(given).trim()) ?? [];
  const address = { host: bracketed ?? plain ?? LOOPBACK, port: Number(digits) };
  if (address.port >= lowest && address.port <= 0xffff && host.safeParse(address.host).success) return address;
  throw new UsageError(`${option} takes PORT or HOST:PORT, with a port from ${lowest} to 65535, not ${show(given)}`);
}

function udpDriver(listen: Address | undefined, connect: Address | undefined): Driver {
  const recv = listen ?? sourceFor(connect!);
  const sending = connect ? `, sending to ${formatAddress(connect)}` : '';
  return {
    medium: 'udp',
    type: Udp,
    // A stray datagram must not turn the commands away from the vehicle.
    config: { recv, replyTo: 'confirmed', ...(connect && { send: connect }) },
    repliesOnly: !connect,
    describe: (port = recv.port) => `UDP on ${formatAddress({ ...recv, port })}${sending}`,
  };
}

/** `spell` gives an option's name as its user writes it. */
export function driverFor(options: GroundOptions, spell: (option: string) => string): Driver {
  const { udp = false, device, baud } = options;
  const listen = options.listen === undefined ? undefined : addressIn(options.listen, spell('listen'), 0);
  const connect = options.connect === undefined ? undefined : addressIn(options.connect, spell('connect'), 1);
  const ways = [listen, connect, device].filter((way) => way !== undefined).length;
  if (baud !== undefined && device === undefined) throw new UsageError(`${spell('baud')} needs ${spell('device')}`);
  if (udp && (device !== undefined || ways === 0))
    throw new UsageError(
      `${spell('udp')} needs ${spell('listen')}, ${spell('connect')} or both, and no ${spell('device')}`,
    );
  if (udp) return udpDriver(listen, connect);
  if (ways !== 1)
    throw new UsageError(`give exactly one of ${spell('listen')}, ${spell('connect')} and ${spell('device')}`);

  const buffers = { recvBufferSize: READ_BYTES, sendBufferSize: SEND_BYTES };
  if (listen) {
    const describe = (port = listen.port): string => `TCP, listening on ${formatAddress({ ...listen, port })}`;
    return { medium: 'tcp', type: TcpServer, config: { ...listen, ...buffers }, describe };
  }
  if (connect) {
    const describe = (): string => `TCP to ${formatAddress(connect)}`;
    return { medium: 'tcp', type: TcpClient, config: { ...connect, ...buffers }, describe };
  }
  const speed = baud ?? USUAL_BAUD;
  return {
    medium: 'serial',
    type: LinuxUartDriver,
    config: { device, baud: speed, ...buffers },
    bytesPerSecond: speed / BITS_PER_BYTE,
    describe: () => `${device!} at ${speed} baud`,
  };
}
