// Every driver and every kind of link, each set up for the soak of reopens.

import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CanTransceiver,
  LinuxUartDriver,
  LocalClient,
  LocalServer,
  MultiTcpServer,
  Nats,
  TcpClient,
  TcpServer,
  Udp,
} from 'tprime/components';
import { LOOPBACK } from '../../components/os/ip/address.js';
import { freePort, natsServer, proxyTo, serialCable } from './soak-media.js';
import { driverPair, linkPair, type DriverEnd, type Round } from './soak-pairs.js';

interface Bench {
  /** An empty folder, which is removed afterwards. */
  readonly folder: string;
  readonly canInterface: string;
}

interface Kind {
  /** A program that must be installed, or `can` for an interface. */
  readonly needs?: 'socat' | 'nats-server' | 'can';
  /** The bytes that each round is known to leave behind. */
  readonly keeps?: number;
  readonly setUp: (bench: Bench) => Promise<Round>;
}

/** serialport never frees the object that polls a port. */
const POLLER_BYTES = 450;

function presharedKey({ folder }: Bench): { pskFile: string } {
  const pskFile = join(folder, 'key');
  writeFileSync(pskFile, randomBytes(32).toString('hex'));
  return { pskFile };
}

const ptysIn = ({ folder }: Bench): [string, string] => [join(folder, 'a'), join(folder, 'b')];

async function tcpDrivers(tls?: object): Promise<Round> {
  const config = { port: await freePort(), tls };
  return driverPair({ type: TcpServer, config }, { type: TcpClient, config });
}

function localDrivers({ folder }: Bench): Promise<Round> {
  const config = { path: join(folder, 'socket') };
  return driverPair({ type: LocalServer, config }, { type: LocalClient, config });
}

async function udpDrivers(): Promise<Round> {
  const a = { port: await freePort() };
  const b = { port: await freePort() };
  return driverPair({ type: Udp, config: { recv: a, send: b } }, { type: Udp, config: { recv: b, send: a } });
}

async function uartDrivers(bench: Bench): Promise<Round> {
  const [a, b] = ptysIn(bench);
  await serialCable([a, b]);
  return driverPair({ type: LinuxUartDriver, config: { device: a } }, { type: LinuxUartDriver, config: { device: b } });
}

async function meshDrivers(): Promise<Round> {
  const ports = [await freePort(), await freePort()];
  const peers = ports.map((port) => `${LOOPBACK}:${port}`);
  const address = (id: number): number[] => [...Buffer.from('ID'), 0, 0, 0, id];
  const member = (id: number): DriverEnd => ({
    type: MultiTcpServer,
    config: { id, port: ports[id], peers },
    header: Uint8Array.of(...address(id), ...address(1 - id)),
  });
  return driverPair(member(0), member(1));
}

async function natsDrivers(): Promise<Round> {
  const servers = [`${LOOPBACK}:${await natsServer()}`];
  const end = (publish: string, from: string): DriverEnd => ({
    type: Nats,
    config: { servers, publish, subscribe: [from] },
  });
  return driverPair(end('up', 'down'), end('down', 'up'));
}

function canDrivers({ canInterface }: Bench): Promise<Round> {
  const end = (sendId: number, recvId: number): DriverEnd => ({
    type: CanTransceiver,
    config: { interface: canInterface, stream: { sendId, recvId } },
  });
  return driverPair(end(1, 2), end(2, 1));
}

async function tcpLink(tls?: object): Promise<Round> {
  const port = await freePort();
  const proxy = await proxyTo({ host: LOOPBACK, port });
  return linkPair({ kind: { tcp: { port, tls } }, dialler: { port: proxy.port }, cut: proxy.cut });
}

async function localLink({ folder }: Bench): Promise<Round> {
  const path = join(folder, 'socket');
  const dialler = { path: join(folder, 'proxy') };
  const { cut } = await proxyTo({ path }, dialler.path);
  return linkPair({ kind: { local: { path } }, dialler, cut });
}

/** UDP has no connection to cut. */
async function udpLink(): Promise<Round> {
  return linkPair({ kind: { udp: { port: await freePort() } }, cut: () => undefined });
}

async function uartLink(bench: Bench): Promise<Round> {
  const device = ptysIn(bench);
  return linkPair({ kind: { uart: { device, baud: 4_000_000 } }, cut: await serialCable(device) });
}

async function natsLink(): Promise<Round> {
  const { port, cut } = await proxyTo({ host: LOOPBACK, port: await natsServer() });
  return linkPair({ kind: { nats: { servers: [`${LOOPBACK}:${port}`] } }, cut });
}

export const KINDS: Readonly<Record<string, Kind>> = {
  tcp: { setUp: () => tcpDrivers() },
  tls: { setUp: (bench) => tcpDrivers(presharedKey(bench)) },
  local: { setUp: localDrivers },
  udp: { setUp: udpDrivers },
  uart: { setUp: uartDrivers, needs: 'socat', keeps: POLLER_BYTES },
  mesh: { setUp: meshDrivers },
  nats: { setUp: natsDrivers, needs: 'nats-server' },
  can: { setUp: canDrivers, needs: 'can' },
  'tcp-link': { setUp: () => tcpLink() },
  'tls-link': { setUp: (bench) => tcpLink(presharedKey(bench)) },
  'local-link': { setUp: localLink },
  'udp-link': { setUp: udpLink },
  'uart-link': { setUp: uartLink, needs: 'socat', keeps: 2 * POLLER_BYTES },
  'nats-link': { setUp: natsLink, needs: 'nats-server' },
};
