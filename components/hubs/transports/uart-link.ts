import { z } from 'zod';
import { filePath } from '../../common/settings.js';
import { LinuxUartDriver } from '../../drivers/linux-uart-driver.js';
import { lineOptions } from '../../os/serial/uart-socket.js';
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

export const uartLink = {
  settings,
  // Two machines may well call their ports the same.
  holds: (): string[] => [],
  end({ device, ...line }: Settings, role: Role): End {
    const bytesPerMs = line.baud / BITS_PER_BYTE / 1000;
    const packetBytes = Math.min(4096, Math.max(128, Math.round(bytesPerMs * PACKET_MS)));
    const own = typeof device === 'string' ? device : device[role.listens ? 0 : 1];
    return linkEnd(role, {
      driver: { type: LinuxUartDriver, config: { device: own, ...line, recvBufferSize: 16 * 1024 } },
      hub: {
        packetBytes,
        flightPackets: FLIGHT_PACKETS,
        retryMs: Math.ceil((2 * packetBytes) / bytesPerMs),
        windowBytes: 64 * 1024,
      },
      deframer: { gapMs: 100 },
    });
  },
};
