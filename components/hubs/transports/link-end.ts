import type { z } from 'zod';
import type { Component } from '../../../framework/index.js';
import { Deframer } from '../../framing/fprime/deframer.js';
import { Framer } from '../../framing/fprime/framer.js';
import { BufferManager } from '../../services/buffer-manager.js';
import { LinkHub } from '../link-hub/link-hub.js';
import { CONTROL_BYTES } from '../link-hub/packets.js';
import type { linkOptions } from '../link-hub/settings.js';

export interface Role {
  readonly listens: boolean;
  readonly node: string;
  readonly peer: string;
  /** Which of the links between those two nodes it is, from 1. */
  readonly number: number;
  readonly options: z.output<typeof linkOptions>;
}

export interface End {
  readonly instances: Record<string, { type: Component; config?: unknown }>;
  readonly connections: string[];
}

interface Parts {
  readonly driver: { type: Component; config: unknown };
  readonly hub: {
    packetBytes: number;
    flightPackets?: number;
    retryMs?: number;
    windowBytes?: number;
    busyPollMs?: number;
  };
  readonly deframer: { gapMs?: number; datagrams?: boolean; eager?: boolean };
  readonly connections?: string[];
}

const DESCRIPTOR_BYTES = 4;

/** What every link is made of, at either end. */
export function linkEnd({ listens, peer, options }: Role, { driver, hub, deframer, connections = [] }: Parts): End {
  const maxPayload = DESCRIPTOR_BYTES + Math.max(hub.packetBytes, CONTROL_BYTES);
  // A window that was chosen is kept to.
  const burstBytes = options.windowBytes === undefined ? options.maxCallBytes : 0;
  return {
    instances: {
      hub: { type: LinkHub, config: { role: listens ? 'listener' : 'dialler', peer, burstBytes, ...hub, ...options } },
      framer: { type: Framer, config: { maxPayload, backlogBytes: 4 * maxPayload } },
      deframer: { type: Deframer, config: { maxPayload, ...deframer } },
      buffers: { type: BufferManager, config: { bins: [{ size: maxPayload, count: 2 }] } },
      driver,
    },
    connections: [
      'hub.toBufferDriver -> framer.bufferIn',
      'framer.framedOut -> driver.send',
      'driver.ready -> hub.driverReady',
      'driver.recv -> deframer.framedIn',
      'deframer.bufferAllocate -> buffers.bufferGetCallee',
      'deframer.bufferOut -> hub.fromBufferDriver',
      'deframer.fault -> hub.faultIn',
      ...connections,
    ],
  };
}

/** An end on a stream socket, which the hub can have dialled again. */
export function streamSocketEnd(role: Role, driver: Parts['driver'], busyPollMs: number | undefined): End {
  return linkEnd(role, {
    driver,
    hub: { packetBytes: 65_535, busyPollMs },
    // Giving up on a stalled frame is safe only where it will be sent again.
    deframer: { eager: role.options.delivery === 'reliable' },
    connections: [
      'driver.allocate -> buffers.bufferGetCallee',
      'hub.disconnect -> driver.disconnect',
      'deframer.midFrame -> hub.midFrame',
    ],
  });
}
