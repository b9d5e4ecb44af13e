import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { LOOPBACK } from '../../../components/os/ip/address.js';
import type { TopologyDefinition } from '../../../framework/index.js';
import { loadTopology, type LoadOptions } from '../../../framework/topology/load.js';
import type { Topology } from '../../../framework/topology/model.js';
import { createHost } from '../../launch/loader/host.js';
import { compiledModules } from '../../launch/loader/modules.js';
import { startLocalNode } from '../../launch/local-node.js';
import { NodeProcess } from '../../launch/supervisor/node-process.js';
import { realTime } from '../test-time.js';
import type { Stage } from './stage.js';

async function freePort(kind: string): Promise<number> {
  const socket = kind === 'udp' ? createSocket('udp4').bind(0, LOOPBACK) : createServer().listen(0, LOOPBACK);
  await once(socket, 'listening');
  const { port } = socket.address() as AddressInfo;
  await once(socket.close(), 'close');
  return port;
}

/**
 * Settings that let tests run side by side. They move each TCP and UDP link to a free port on loopback, and each local
 * one to a socket of its own.
 */
async function onLoopback({ links }: Topology): Promise<string[]> {
  const settings: string[] = [];
  for (const { kind, drivers } of links.filter((link) => link.kind === 'tcp' || link.kind === 'udp')) {
    const port = await freePort(kind);
    const owners = kind === 'tcp' ? drivers : [`${drivers[0]}.recv`, `${drivers[1]}.send`];
    settings.push(...owners.flatMap((owner) => [`${owner}.host=${LOOPBACK}`, `${owner}.port=${port}`]));
  }
  for (const { drivers } of links.filter((link) => link.kind === 'local')) {
    const channel = `test-${randomBytes(6).toString('hex')}`;
    settings.push(...drivers.map((driver) => `${driver}.channel=${channel}`));
  }
  return settings;
}

/** Real time and real sockets. A node gets its own process unless it holds something that exists only in the test's. */
export async function realStage(source: string | TopologyDefinition, options: LoadOptions): Promise<Stage> {
  const texts = {};
  const { fakes = {}, ...overrides } = options;
  const asWritten = await loadTopology(source, createHost(texts), options);
  overrides.set = [...(await onLoopback(asWritten)), ...(options.set ?? [])];
  const topology = await loadTopology(source, createHost(texts), { ...overrides, fakes });

  return {
    topology,
    ...realTime(),
    start(plan, feed) {
      if (typeof source !== 'string' || plan.instances.some(({ name }) => name in fakes))
        return startLocalNode(plan, feed);
      const assignment = { file: source, overrides, texts, compiled: compiledModules() };
      return new NodeProcess(plan, feed, assignment, process.stdout);
    },
  };
}
