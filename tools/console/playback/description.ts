// What the page is told of a recording.

import { z } from 'zod';
import { instanceOf } from '../../describe/names.js';
import type { RunDescription } from '../../recording/description.js';
import { isBuiltIn } from '../folds.js';
import { NO_GRAPH, describeChannel, describeCommand } from '../members.js';
import type { Description } from '../protocol.js';

const text = z.string();
const index = z.int().nonnegative();
const pair = z.tuple([text, text]);

/** The page trusts its description, and a file can hold anything. */
const GRAPH = z
  .object({
    nodes: z.array(text),
    links: z.array(z.object({ between: pair, kind: text, hubs: pair })),
    folds: z.array(
      z.object({
        kind: z.enum(['node', 'include', 'link', 'range']),
        label: text,
        parent: index.optional(),
        link: index.optional(),
        open: z.boolean(),
      }),
    ),
    instances: z.array(
      z.object({ name: text, node: text, type: text, box: text.regex(/^\w+$/), fold: index, hasQueue: z.boolean() }),
    ),
    connections: z.array(z.object({ from: index, to: index, output: text, input: text, pattern: text.optional() })),
  })
  .refine(
    ({ links, folds, instances, connections }) =>
      folds.every(({ parent = -1, link = -1 }, own) => parent < own && link < links.length) &&
      instances.every(({ fold }) => fold < folds.length) &&
      connections.every(({ from, to }) => Math.max(from, to) < instances.length),
  );

/** `warn` is told if the recording has a graph that cannot be used. */
export function describeRecording(run: RunDescription, warn: (message: string) => void): Description {
  const { data: graph } = GRAPH.safeParse(run.console);
  if (!graph && run.console !== undefined) warn("the recording's graph is damaged, so the console shows none");
  const instances = new Map(run.instances.map((instance) => [instance.name, instance]));
  const isFromGround = !graph && run.instances.length === 0 && run.nodes.length === 1;
  return {
    ...NO_GRAPH,
    ...graph,
    name: run.name,
    nodes: [...new Set([...run.nodes, ...run.allNodes, ...(graph?.nodes ?? [])])],
    groundLink: isFromGround ? 'as recorded' : undefined,
    channels: run.channels.map((channel) => {
      const type = instances.get(instanceOf(channel.name))?.type ?? '';
      return describeChannel(channel.name, channel.node, channel, isBuiltIn(type));
    }),
    commands: run.commands.map((command) => {
      const node = instances.get(instanceOf(command.name))?.node ?? run.nodes[0] ?? '';
      return describeCommand(command.name, node, command);
    }),
  };
}
