import { F64, Sched, U32, channel, defineComponent, event, input, output, type Time } from 'tprime';
import { BROADCAST, SwarmRecv, SwarmSend } from 'tprime/components';
import { z } from 'zod';
import { FixMessage, Position, receive } from './messages.js';

const ORBIT_RADIUS_M = 6_871_000;
const ORBIT_SECONDS = 5668;
const SPACING_M = 1000;
const SWAY_M = 200;

/** A line of satellites around the equator, each swaying north and south a little out of step with the next. */
function positionOf(id: number, { seconds, microseconds }: Time): number[] {
  const turn = (2 * Math.PI * ((seconds % ORBIT_SECONDS) + microseconds / 1e6)) / ORBIT_SECONDS;
  const angle = turn + (id * SPACING_M) / ORBIT_RADIUS_M;
  return [ORBIT_RADIUS_M * Math.cos(angle), ORBIT_RADIUS_M * Math.sin(angle), SWAY_M * Math.sin(turn + id)];
}

export const Gps = defineComponent({
  name: 'Swarm.Gps',
  description: 'A simulated GPS that shares its position on each tick, and reports how far away each peer is.',
  kind: 'active',
  config: z.object({ id: z.int().min(0) }),
  inputs: { run: input.async(Sched), packetIn: input.async(SwarmRecv) },
  outputs: { packetOut: output(SwarmSend) },
  events: { PeerDistance: event('ACTIVITY_LO', 'Member {} is {.0f} m away', { peer: U32, metres: F64 }) },
  telemetry: { Position: channel(Position) },
}).implement(({ config, clock, out, log, tlm, reportDrop }) => ({
  inputs: {
    run() {
      const time = clock.time();
      const position = positionOf(config.id, time);
      tlm.Position(position);
      // A fix is skipped while the link has no room, since the next one is better than a late one.
      if (!out.packetOut.writable) return;
      out.packetOut({ destination: BROADCAST, data: FixMessage.encode({ time, position }) });
    },
    packetIn({ source, data }) {
      const fix = receive(FixMessage, data, reportDrop);
      if (!fix) return;
      // Measure from where this satellite was at the time of the fix: at 7.6 km/s, the delay would show.
      const own = positionOf(config.id, fix.time);
      const offsets = own.map((value, axis) => value - fix.position[axis]!);
      log.PeerDistance({ peer: source, metres: Math.hypot(...offsets) });
    },
  },
}));
