import { groupBy } from '../containers/group-by.js';
import type { TimeFollower } from './check/patterns.js';
import type { SharedTime } from './model.js';

/** Gives each node's part. A node shares the time of one provider, so the far clients of any second one use their own clock. */
export function planSharedTime(followers: readonly TimeFollower[]): (node: string) => SharedTime {
  const byProviderNode = groupBy(followers, ({ provider }) => provider.node);
  const served = followers.filter(({ provider }) => byProviderNode.get(provider.node)![0]!.provider === provider);
  const byClientNode = groupBy(served, ({ client }) => client.node);
  return (node) => {
    const first = byProviderNode.get(node)?.[0];
    return {
      provider: first && { instance: first.provider.name, port: first.port.name },
      followers: (byClientNode.get(node) ?? []).map(({ client, provider }) => ({
        instance: client.name,
        node: provider.node,
      })),
    };
  };
}
