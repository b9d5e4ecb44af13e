// The view of a vehicle from the ground, which has its dictionary and its records, but no topology and no runtime.

import type { ShownChannel } from '../launch/channel-display.js';
import type { Feed } from '../launch/feed.js';
import { SAMPLE_PERIOD_MS, SampleBuilder } from '../launch/sample-builder.js';
import type { Sample } from '../launch/sample.js';
import { NO_GRAPH, describeChannel, describeCommand, type ShownCommand } from './members.js';
import type { ConsoleSource } from './source.js';
import { LocalView } from './view.js';

interface GroundSource {
  /** The page's title. */
  readonly name: string;
  /** The `node` of the vehicle's records. */
  readonly node: string;
  readonly channels: Iterable<readonly [name: string, ShownChannel]>;
  readonly commands: Iterable<readonly [name: string, ShownCommand]>;
  readonly feed: Pick<Feed, 'on'>;
  /** How the ground link is made, in a few words for the header. */
  readonly link: string;
  readonly isLinkUp: () => boolean;
  readonly command: ConsoleSource['command'];
}

export interface GroundView extends LocalView {
  /** Takes a last sample, and no more after it. */
  close(): void;
}

/** The vehicle counts as a node that runs while the link is up. */
export function viewOfGround(source: GroundSource): GroundView {
  const { name, node, feed, link, isLinkUp, command } = source;
  const channels = [...source.channels];
  const builder = new SampleBuilder(node, channels, performance.now());
  feed.on('event', (record) => builder.addLine(record));
  feed.on('log', (record) => builder.addLine(record));
  feed.on('telemetry', (record) => builder.addValue(record.name, record.value, performance.now()));

  let deliver: (sample: Sample) => void;
  const view = new LocalView({
    description: {
      ...NO_GRAPH,
      name,
      nodes: [node],
      groundLink: link,
      channels: channels.map(([channel, spec]) => describeChannel(channel, node, spec)),
      commands: Array.from(source.commands, ([commandName, spec]) => describeCommand(commandName, node, spec)),
    },
    here: [node],
    onSample: (listener) => (deliver = listener),
    onSupervision: () => undefined,
    command,
  });

  const sample = (running: boolean): void =>
    deliver(builder.take(performance.now(), { running, calls: [], loads: [] }));
  const timer = setInterval(() => sample(isLinkUp()), SAMPLE_PERIOD_MS).unref();
  function close(): void {
    clearInterval(timer);
    sample(false);
  }
  return Object.assign(view, { close });
}
