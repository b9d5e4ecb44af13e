import {
  Com,
  Sched,
  Tlm,
  U32,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  type Time,
} from '../../../framework/index.js';
import { compareTimes } from '../../common/compare-times.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { layOutPackets, packetSetConfig } from './packet-set.js';
import { Packet } from './packet.js';
import { reviewPackets } from './review-packets.js';

/** How many channels that are in no packet it reports by their ids. */
const MAX_MISSING = 25;

interface PackedChannel {
  readonly maxBytes: number;
  readonly packets: Packet[];
  /** The time of its latest value. */
  time?: Time;
}

export const TlmPacketizer = defineComponent({
  name: 'Svc.TlmPacketizer',
  description: 'Sends telemetry in packets of a fixed layout, which have no ids and one time for all their channels.',
  kind: 'active',
  runLevel: RUN_LEVEL.reporting,
  config: packetSetConfig,
  review: reviewPackets,
  advisoryPing: true,
  inputs: { TlmRecv: input.sync(Tlm), Run: input.sync(Sched), ...pingInput },
  outputs: { PktSend: output(Com, { optional: true }), ...pingOutput },
  commands: {
    SET_LEVEL: command({ level: U32 }, { description: 'Sends only the packets whose group is at most this' }),
    SEND_PKT: command({ id: U32 }, { description: 'Sends one packet on the next tick, whatever its group' }),
  },
  events: {
    NoChan: event('WARNING_LO', 'The channel 0x{x} is in no packet', { Id: U32 }),
    LevelSet: event('ACTIVITY_HI', 'The send level is now {}', { id: U32 }),
    MaxLevelExceed: event('WARNING_LO', 'The send level {} is above the highest group, {}', { level: U32, max: U32 }),
    PacketSent: event('ACTIVITY_LO', 'Sent the packet {}', { id: U32 }),
    PacketNotFound: event('WARNING_LO', 'There is no packet {}', { id: U32 }),
  },
  telemetry: { SendLevel: channel(U32) },
}).implement(({ config, topology, wire, timeTag, out, log, tlm, reportDrop }) => {
  const set = layOutPackets(config, topology, wire);
  // A built node's --set is not reviewed.
  if (set.faults[0]) throw new Error(set.faults[0].message);

  const packets = new Map<number, Packet>();
  const packed = new Map<number, PackedChannel>();
  for (const layout of set.packets) {
    const packet = new Packet(layout);
    packets.set(packet.id, packet);
    for (const { id, maxBytes } of layout.channels) {
      if (!packed.has(id)) packed.set(id, { maxBytes, packets: [] });
      packed.get(id)!.packets.push(packet);
    }
  }
  const omitted = new Set(set.omitted.map(({ id }) => id));
  const missing = new Set<number>();
  /** The packets to send. Those that have waited longest come first, so that a slow link serves all in turn. */
  const due = new Set<Packet>();
  const requested = new Set<Packet>();
  const highestGroup = set.packets.reduce((highest, { group }) => Math.max(highest, group), 0);
  let level = config.level ?? highestGroup;

  function noteMissing(id: number): void {
    if (omitted.has(id) || missing.has(id)) return;
    if (missing.size === MAX_MISSING)
      return reportDrop({ port: 'TlmRecv', unit: 'value', reason: 'its channel is in no packet' });
    missing.add(id);
    log.NoChan({ Id: id });
  }

  function wantsSending({ changed, time }: Packet): boolean {
    if (config.update === 'on change') return changed;
    return config.update === 'always' || time !== undefined;
  }

  /** What finds no room stays due, and goes later with the values that it has then. */
  function send(): void {
    for (const packet of packets.values()) {
      if (packet.group > level && !requested.has(packet)) due.delete(packet);
      else if (wantsSending(packet)) due.add(packet);
    }
    for (const packet of due) {
      if (!out.PktSend.writable) return;
      due.delete(packet);
      const wasRequested = requested.delete(packet);
      const time = wasRequested ? timeTag() : (packet.time ?? timeTag());
      out.PktSend({ data: packet.take(wire, time), context: 0 });
      if (wasRequested) log.PacketSent({ id: packet.id });
    }
  }

  return {
    inputs: {
      TlmRecv({ id, time, value }) {
        const channel = packed.get(id);
        if (!channel) return noteMissing(id);
        if (value.length > channel.maxBytes)
          return reportDrop({ port: 'TlmRecv', unit: 'value', reason: "it is larger than its channel's type allows" });
        // A link sends values again with their old time, which must not become the packet's.
        const isRepeat = channel.time !== undefined && compareTimes(time, channel.time) === 0;
        channel.time = { ...time };
        for (const packet of channel.packets) packet.write(id, value, isRepeat ? undefined : channel.time);
      },
      Run: send,
      pingIn: out.pingOut,
    },
    commands: {
      SET_LEVEL(wanted) {
        level = wanted.level;
        if (level > highestGroup) log.MaxLevelExceed({ level, max: highestGroup });
        tlm.SendLevel(level);
        log.LevelSet({ id: level });
        return 'OK';
      },
      SEND_PKT({ id }) {
        const packet = packets.get(id);
        if (!packet) {
          log.PacketNotFound({ id });
          return 'VALIDATION_ERROR';
        }
        requested.add(packet);
        due.add(packet);
        return 'OK';
      },
    },
    // An earlier life of the node may have died with packets whose channels will not be written again.
    peerChanged({ state }) {
      if (state === 'down') return;
      for (const packet of packets.values()) if (packet.time) due.add(packet);
    },
    start: () => tlm.SendLevel(level),
    stop: send,
  };
});
