import type { WireProfile } from '../../config/wire-profiles.js';
import type { Feed } from '../launch/feed.js';
import { Encoder } from './capture/encoder.js';
import {
  describeChannel,
  describeCommand,
  describeEvent,
  type ChannelDescription,
  type CommandDescription,
  type EventDescription,
  type RunDescription,
} from './description.js';
import type { RecordOptions } from './options.js';
import type { LinkRecord } from './records.js';
import { secretsOf } from './secrets.js';
import { Timeline } from './timeline.js';
import { RecordingWriter, type WriterSurroundings } from './writer/writer.js';

/** A deployment that is known only by its dictionary. */
interface FeedToRecord {
  readonly name: string;
  /** The `node` of its records. */
  readonly node: string;
  readonly wire: WireProfile;
  readonly events: Iterable<EventDescription>;
  readonly channels: Iterable<Omit<ChannelDescription, 'node' | 'printed'>>;
  readonly commands: Iterable<CommandDescription>;
}

interface FeedRecorder {
  /** Records a command whose arguments have been checked. Gives a function to call with its status. */
  command(name: string, args: unknown): (status: string) => void;
  link(peer: string, state: LinkRecord['state']): void;
  /** It never rejects. */
  close(): Promise<void>;
}

function describeFeed({ name, node, wire, events, channels, commands }: FeedToRecord): RunDescription {
  return {
    name,
    wire,
    simulated: false,
    nodes: [node],
    allNodes: [node],
    instances: [],
    events: [...events].map(describeEvent),
    channels: [...channels].map((channel) => describeChannel({ ...channel, node, printed: true })),
    commands: [...commands].map(describeCommand),
    parameters: [],
    journals: {},
  };
}

/** Records the events, telemetry and log lines of a feed that has no topology. Rejects with a UsageError. */
export async function recordFeed(
  feed: Pick<Feed, 'on'>,
  subject: FeedToRecord,
  options: RecordOptions,
  surroundings: Partial<WriterSurroundings> = {},
): Promise<FeedRecorder> {
  const { node } = subject;
  const { timeline = new Timeline() } = surroundings;
  const description = describeFeed(subject);
  const writer = await RecordingWriter.open(options, description, { ...surroundings, timeline });
  const encoder = new Encoder(description, secretsOf([]), timeline, writer);
  let commands = 0;

  encoder.life(node, 'started');
  feed.on('event', (record) => encoder.event(record));
  feed.on('telemetry', (record) => encoder.telemetry(record));
  feed.on('log', (record) => encoder.log(record));
  return {
    command(name, args) {
      const id = ++commands;
      encoder.command(node, name, id, args);
      return (status) => encoder.response(node, name, id, status);
    },
    link: (peer, state) => encoder.link(node, peer, state),
    close() {
      encoder.life(node, 'stopped');
      return writer.close();
    },
  };
}
