import { z } from 'zod';
import { Com, Sched, Tlm, defineComponent, input, output } from '../../../framework/index.js';
import { DESCRIPTOR, packetOf, taggedEntry } from '../../common/packets.js';
import { pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { directPingInput } from '../direct-ping.js';

export const TlmChan = defineComponent({
  name: 'Svc.TlmChan',
  description: 'Keeps the latest value of each channel, and on each tick sends those that are new.',
  kind: 'passive',
  runLevel: RUN_LEVEL.reporting,
  advisoryPing: true,
  config: z.object({
    packetBytes: z.int().min(32).max(65_535).default(512),
    foreignChannels: z.int().min(0).max(1_000_000).default(4096),
  }),
  inputs: { TlmRecv: input.sync(Tlm), Run: input.sync(Sched), ...directPingInput },
  outputs: { PktSend: output(Com, { optional: true }), ...pingOutput },
}).implement(({ config, topology, wire, out, reportDrop }) => {
  const channels = topology.instances.flatMap((instance) => instance.channels);
  const own = new Set(channels.map(({ id }) => id));
  // The channels that may share a packet. The ground system loses a whole packet to one string that is not ASCII, or to
  // one id that it does not know.
  const packable = new Set(channels.filter(({ holdsText }) => !holdsText).map(({ id }) => id));
  /** The values to send, by id. Those that have waited longest come first, so that a slow link serves all in turn. */
  const unsent = new Map<number, Uint8Array>();
  const latest = new Map<number, Uint8Array>();
  const foreign = new Set<number>();

  function takePacket(): Uint8Array {
    const entries: Uint8Array[] = [];
    let size = wire.descriptorBytes;
    for (const [id, entry] of unsent) {
      if (entries.length > 0 && (!packable.has(id) || size + entry.length > config.packetBytes)) break;
      unsent.delete(id);
      size += entry.length;
      entries.push(entry);
      if (!packable.has(id)) break;
    }
    return packetOf(wire, DESCRIPTOR.telemetry, ...entries);
  }

  /** What finds no room stays, and may be replaced by a newer value. `most` ends the loop if sending writes a channel. */
  function send(): void {
    for (let most = unsent.size; most > 0 && unsent.size > 0 && out.PktSend.writable; most--)
      out.PktSend({ data: takePacket(), context: 0 });
  }

  return {
    inputs: {
      TlmRecv({ id, time, value }) {
        if (!own.has(id) && !foreign.has(id)) {
          if (foreign.size >= config.foreignChannels)
            return reportDrop({ port: 'TlmRecv', reason: 'it knows foreignChannels ids already' });
          foreign.add(id);
        }
        const entry = taggedEntry(id, time, value);
        unsent.set(id, entry);
        latest.set(id, entry);
      },
      Run: send,
      pingIn: out.pingOut,
    },
    // An earlier life of the node, even one never heard of, may have died with values that will not be written again.
    peerChanged({ state }) {
      if (state !== 'down') for (const [id, entry] of latest) unsent.set(id, entry);
    },
    stop: send,
  };
});
