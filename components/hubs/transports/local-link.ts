import { z } from 'zod';
import { filePath } from '../../common/settings.js';
import { LocalClient } from '../../drivers/local-client.js';
import { LocalServer } from '../../drivers/local-server.js';
import { busyPollMs } from '../link-hub/settings.js';
import { streamSocketEnd, type End, type Role } from './link-end.js';

const settings = z.object({ path: filePath.optional(), busyPollMs });
type Settings = z.output<typeof settings>;

/** Unique among a topology's links, and the same at both ends. */
function channelOf({ listens, node, peer, number }: Role): string {
  const ends = listens ? `${node}.${peer}` : `${peer}.${node}`;
  return number === 1 ? ends : `${ends}.${number}`;
}

export const localLink = {
  settings,
  holds: ({ path }: Settings): string[] => (path === undefined ? [] : [`the socket ${path}`]),
  end(local: Settings, role: Role): End {
    const config = { path: local.path, channel: channelOf(role), recvBufferSize: 64 * 1024 };
    return streamSocketEnd(role, { type: role.listens ? LocalServer : LocalClient, config }, local.busyPollMs);
  },
};
