// Channels and commands as the page knows them, and the description of a deployment of which only those are known.

import type { CommandSpec } from '../../framework/index.js';
import { memberOf } from '../describe/names.js';
import type { ShownChannel } from '../launch/channel-display.js';
import { PLOTTED_SERIES, firstSeries, limitsOf } from '../launch/series.js';
import type { ChannelInfo, CommandInfo, Description } from './protocol.js';
import { describeType } from './shapes.js';

export type ShownCommand = Pick<CommandSpec, 'args' | 'description'>;

export function describeChannel(name: string, node: string, spec: ShownChannel, builtIn = false): ChannelInfo {
  return {
    name,
    node,
    builtIn,
    description: spec.description,
    shape: describeType(spec.type),
    limits: limitsOf(spec),
    series: firstSeries(spec.type, PLOTTED_SERIES).map(({ label }) => memberOf(name) + label),
  };
}

export function describeCommand(name: string, node: string, { args, description }: ShownCommand): CommandInfo {
  return { name, node, description, args: describeType(args) };
}

/** The rest of a description that has no topology behind it. The page then has no graph. */
export const NO_GRAPH = {
  links: [],
  folds: [],
  instances: [],
  connections: [],
  drawings: { plain: { arrows: [] }, patterns: { arrows: [] } },
} satisfies Partial<Description>;
