import type { Topology } from '../../framework/topology/model.js';
import type { Feed } from '../launch/feed.js';
import { lineOf } from '../launch/sampler.js';
import { describeTopology } from './description.js';
import { servePage, type ConsoleServer } from './page-server.js';

export type { ConsoleServer };

/** Serves the console for a deployment that this process runs. `here` are the nodes that it starts. */
export function serveConsole(
  topology: Topology,
  here: readonly string[],
  port: number,
  feed: Feed,
): Promise<ConsoleServer> {
  return servePage(
    {
      description: describeTopology(topology),
      here,
      onSample: (listener) => feed.on('sample', listener),
      onSupervision: (listener) => feed.on('supervision', ({ event }) => listener(lineOf(event))),
      command: (name, args) => feed.command(name, args),
    },
    port,
  );
}
