import { SEVERITIES, type Severity } from '../../component/standard-ports.js';
import { compileFormat } from '../../format/format.js';
import { messageOf } from '../../types/errors.js';
import type { Type } from '../../types/type.js';
import type {
  ChannelEntry,
  CommandEntry,
  Entry,
  EventEntry,
  PacketEntry,
  ParameterEntry,
  RecordEntry,
  Thresholds,
  Widths,
} from '../dictionary.js';
import { DICTIONARY_LIMITS } from '../limits.js';
import { fieldsOf } from '../shapes.js';
import type { Place, Warn } from './place.js';
import type { TypeReader } from './types.js';

const SEVERITY_NAMES = Object.keys(SEVERITIES) as Severity[];
const LEVELS = ['yellow', 'orange', 'red'] as const;
/** No packet of the ground's has a parameter's id, so any width will do. */
const ANY_WIDTH = 8;

/** Reads the lists of one file. */
export class EntryReader {
  constructor(
    private readonly root: Place,
    private readonly types: TypeReader,
    private readonly widths: Widths,
    private readonly warn: Warn,
  ) {}

  commands(): CommandEntry[] {
    return readList(this.root.listAt('commands'), 'opcode', this.widths.opcode, (place, name) => ({
      args: this.types.argumentsOf(place, name),
    }));
  }

  events(): EventEntry[] {
    return readList(this.root.listAt('events'), 'id', this.widths.eventId, (place, name) => {
      const severity = place.at('severity').oneOf(SEVERITY_NAMES);
      const args = this.types.argumentsOf(place, name);
      const format = this.#format(place, Object.values(fieldsOf(args))) ?? formatOfAll(args);
      return { severity, format, args };
    });
  }

  channels(): ChannelEntry[] {
    return readList(this.root.listAt('telemetryChannels'), 'id', this.widths.channelId, (place) => {
      const type = this.types.typeAt(place.at('type'));
      const update = place.at('telemetryUpdate').optional()?.oneOf(['always', 'on change']) ?? 'always';
      const format = this.#format(place, [type]);
      // FPP writes `limits`, and the 3.5 ground system reads `limit`.
      const limits = place.at('limits').optional() ?? place.at('limit').optional();
      return { type, update, ...(format !== undefined && { format }), ...(limits && { limits: readLimits(limits) }) };
    });
  }

  parameters(): ParameterEntry[] {
    return readList(this.root.listAt('parameters'), 'id', ANY_WIDTH, (place) => ({
      type: this.types.typeAt(place.at('type')),
    }));
  }

  records(): RecordEntry[] {
    return readList(this.root.listAt('records'), 'id', this.widths.productId, (place) => ({
      type: this.types.typeAt(place.at('type')),
      array: place.at('array').optional()?.boolean() ?? false,
    }));
  }

  containers(): Entry[] {
    return readList(this.root.listAt('containers'), 'id', this.widths.productId, () => ({}));
  }

  packetSets(channels: readonly ChannelEntry[]): Map<string, PacketEntry[]> {
    const byName = new Map(channels.map((channel) => [channel.name, channel]));
    const channelAt = (member: Place): ChannelEntry => {
      const channel = byName.get(member.qualifiedName());
      if (!channel) throw member.fault(`The channel ${member.text()} is not in telemetryChannels.`);
      return channel;
    };
    const sets = new Map<string, PacketEntry[]>();
    for (const set of this.root.listAt('telemetryPacketSets')) {
      const name = set.at('name').qualifiedName();
      if (sets.has(name)) throw set.fault('Another packet set has the same name.');
      const packets = readList(set.at('members').items(), 'id', this.widths.packetId, (place) => ({
        group: place.at('group').optional()?.integer(0, Number.MAX_SAFE_INTEGER) ?? 0,
        channels: place.at('members').items().map(channelAt),
      }));
      sets.set(name, packets);
    }
    return sets;
  }

  /** A format that does not fit is left out with a warning, since the values can be shown without it. */
  #format(owner: Place, types: readonly Type[]): string | undefined {
    const place = owner.at('format').optional();
    if (!place) return undefined;
    const format = place.text();
    const { formatLength } = DICTIONARY_LIMITS;
    if (format.length > formatLength) throw place.fault(`It is longer than ${formatLength} characters.`);
    try {
      compileFormat(format, types);
      return format;
    } catch (error) {
      this.warn(place, `${messageOf(error)}. The values are shown without it.`);
      return undefined;
    }
  }
}

function readList<Details>(
  places: readonly Place[],
  idKey: string,
  idBytes: number,
  readDetails: (place: Place, name: string) => Details,
): (Entry & Details)[] {
  const largestId = Math.min(2 ** (8 * idBytes) - 1, Number.MAX_SAFE_INTEGER);
  const names = new Set<string>();
  const namesById = new Map<number, string>();
  return places.map((place) => {
    const name = place.at('name').qualifiedName();
    const id = place.at(idKey).integer(0, largestId);
    if (names.has(name)) throw place.fault('Another entry has the same name.');
    if (namesById.has(id)) throw place.fault(`Its ${idKey}, ${id}, is also that of ${namesById.get(id)!}.`);
    names.add(name);
    namesById.set(id, name);
    const description = place.at('annotation').optional()?.text();
    return { name, id, ...readDetails(place, name), ...(description !== undefined && { description }) };
  });
}

/** Such as `volts: {}, amps: {}`. */
function formatOfAll(args: Type): string {
  return Object.keys(fieldsOf(args))
    .map((name) => `${name}: {}`)
    .join(', ');
}

function readLimits(limits: Place): ChannelEntry['limits'] {
  const low = limits.at('low').optional();
  const high = limits.at('high').optional();
  return { ...(low && { low: readThresholds(low) }), ...(high && { high: readThresholds(high) }) };
}

function readThresholds(thresholds: Place): Thresholds {
  const given = LEVELS.filter((level) => thresholds.at(level).optional());
  return Object.fromEntries(given.map((level) => [level, thresholds.at(level).number()]));
}
