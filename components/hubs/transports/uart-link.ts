import { z } from 'zod';
import { filePath } from '../../common/settings.js';
import { LinuxUartDriver } from '../../drivers/linux-uart-driver.js';
import { lineOptions, slownessOf } from '../../os/serial/uart-socket.js';
import { linkOptions } from '../link-hub/settings.js';
import { linkEnd, type End, type Role } from './link-end.js';

const settings = z.object({
  device: z.union([filePath, z.array(filePath).length(2)], "expected a path, or a list of the two nodes' paths"),
  ...lineOptions,
});
type Settings = z.output<typeof settings>;

const BITS_PER_BYTE = 10;
/** A packet is the unit of loss, and an urgent call can wait behind all that are in flight. */
const PACKET_MS = 30;
const FLIGHT_PACKETS = 8;
const GAP_MS = 100;

/** Stretches the times that were left at their defaults, with which heartbeats alone would fill a slow line. */
function stretched(options: Role['options'], slowness: number): Role['options'] {
  const usual = linkOptions.parse({});
  const stretch = (ms: number): number => Math.round(ms * slowness);
  const timeoutMs = options.timeoutMs === usual.timeoutMs ? stretch(usual.timeoutMs) : options.timeoutMs;
  if (options.heartbeatMs !== usual.heartbeatMs) return { ...options, timeoutMs };
  return { ...options, timeoutMs, heartbeatMs: Math.min(stretch(usual.heartbeatMs), Math.floor(timeoutMs / 2)) };
}

export const uartLink = {
  settings,
  // Two machines may well call their ports the same.
  holds: (): string[] => [],
  end({ device, ...line }: Settings, role: Role): End {
    const bytesPerMs = line.baud / BITS_PER_BYTE / 1000;
    const packetBytes = Math.min(4096, Math.max(128, Math.round(bytesPerMs * PACKET_MS)));
    const own = typeof device === 'string' ? device : device[role.listens ? 0 : 1];
    const slowness = slownessOf(line.baud);
    const paced = { ...role, options: stretched(role.options, slowness) };
    return linkEnd(paced, {
      driver: { type: LinuxUartDriver, config: { device: own, ...line, recvBufferSize: 16 * 1024 } },
      hub: {
        packetBytes,
        flightPackets: FLIGHT_PACKETS,
        retryMs: Math.ceil((2 * packetBytes) / bytesPerMs),
        windowBytes: 64 * 1024,
      },
      deframer: { gapMs: Math.round(GAP_MS * slowness) },
    });
  },
};
