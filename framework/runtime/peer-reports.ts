import { codecOf, decode } from '../codec/codec.js';
import type { PeerDictionary, PeerEvent, PeerReports } from '../component/peer-reports.js';
import { fieldsOf } from '../dictionary/shapes.js';
import { compileFormat } from '../format/format.js';
import { ValueError, within } from '../types/errors.js';
import type { Type } from '../types/type.js';
import type { Shell } from './shell.js';

type Format = (values: readonly unknown[]) => string;

function entryOf<Entry>(entries: ReadonlyMap<number, Entry>, what: string, id: number): Entry {
  const entry = entries.get(id);
  if (entry === undefined) throw new ValueError(`it has no ${what} with the id 0x${id.toString(16)}`);
  return entry;
}

/** Turns the events and telemetry that a hub receives into this node's records, under the peer's names. */
export function createPeerReports({ instance, node }: Shell, dictionary: PeerDictionary): PeerReports {
  const events = new Map(dictionary.events.map((event) => [event.id, event]));
  const channels = new Map(dictionary.channels.map((channel) => [channel.id, channel]));
  const formats = new Map<PeerEvent, Format>();

  function read(name: string, type: Type, bytes: Uint8Array): unknown {
    try {
      return decode(codecOf(type, node.wire), bytes);
    } catch (error) {
      throw within(name, error);
    }
  }

  function formatOf(event: PeerEvent): Format {
    const format = formats.get(event) ?? compileFormat(event.format, Object.values(fieldsOf(event.args)));
    formats.set(event, format);
    return format;
  }

  return {
    event({ id, time, severity, args: bytes }) {
      const event = entryOf(events, 'event', id);
      const { name } = event;
      const args = read(name, event.args, bytes) as Record<string, unknown>;
      const text = formatOf(event)(Object.values(args));
      const via = instance.name;
      node.observers.emit('event', { kind: 'event', node: instance.node, time, name, severity, args, text, via });
    },
    channel({ id, time, value: bytes }) {
      const { name, type } = entryOf(channels, 'channel', id);
      const value = read(name, type, bytes);
      node.observers.emit('telemetry', { kind: 'telemetry', node: instance.node, time, name, value });
    },
  };
}
