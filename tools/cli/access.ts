import type { Topology } from '../../framework/topology/model.js';
import { serveControl, type ControlServer } from '../console/control/server.js';
import { describeTopology } from '../console/description.js';
import { viewOfFeed } from '../console/feed-view.js';
import type { ConsoleServer } from '../console/page-server.js';
import type { LocalView } from '../console/view.js';
import type { Feed } from '../launch/feed.js';

interface AccessOptions {
  readonly controlPath?: string;
  readonly consolePort?: number;
  readonly token?: string;
}

/** The ways into a run from outside: its control socket and its console. */
export interface Access {
  readonly control?: ControlServer;
  readonly page?: ConsoleServer;
}

/** Opens those of the two that are asked for. If one cannot be opened, neither stays open. */
export async function serveView(view: LocalView, { controlPath, consolePort, token }: AccessOptions): Promise<Access> {
  const control = controlPath === undefined ? undefined : await serveControl(view, controlPath);
  if (consolePort === undefined) return { control };
  try {
    const { servePage } = await import('../console/page-server.js');
    return { control, page: await servePage(view, consolePort, token) };
  } catch (error) {
    await control?.close();
    throw error;
  }
}

/** Call it before the nodes start. `here` are those that this process starts. */
export function openAccess(
  topology: Topology,
  here: readonly string[],
  feed: Feed,
  options: AccessOptions,
): Promise<Access> {
  return serveView(viewOfFeed(describeTopology(topology), here, feed), options);
}
