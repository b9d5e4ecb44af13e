import { z } from 'zod';
import { DEFAULTS } from '../../config/defaults.js';
import { LIMITS } from '../../config/limits.js';
import { BufferGet, BufferSend, Log, Serial, Tlm, ValueError, type FwBuffer } from '../../framework/index.js';
import { defineComponent, deserialize, input, output, serialize, type Output } from '../../framework/index.js';
import { RUN_LEVEL } from '../run-levels.js';
import {
  HUB_HEADER_BYTES,
  HUB_TYPE,
  MAX_HUB_PAYLOAD,
  readHubHeader,
  writeHubMessage,
  type HubHeader,
} from './hub-message.js';

const portCount = z.int().min(0).max(LIMITS.portArraySize).default(DEFAULTS.hubPorts);
const serialPorts = { config: 'serialPorts' };
const bufferPorts = { config: 'bufferPorts' };

export const GenericHub = defineComponent({
  name: 'Svc.GenericHub',
  description: 'Carries port calls, buffers, events and telemetry to a hub in another process.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  config: z.object({ serialPorts: portCount, bufferPorts: portCount }),
  inputs: {
    serialIn: input.sync(Serial, { size: serialPorts }),
    bufferIn: input.sync(BufferSend, { size: bufferPorts }),
    eventIn: input.sync(Log),
    tlmIn: input.sync(Tlm),
    fromBufferDriver: input.sync(BufferSend),
  },
  outputs: {
    serialOut: output(Serial, { size: serialPorts, optional: true }),
    bufferOut: output(BufferSend, { size: bufferPorts, optional: true }),
    eventOut: output(Log, { optional: true }),
    tlmOut: output(Tlm, { optional: true }),
    toBufferDriver: output(BufferSend),
    allocate: output(BufferGet),
  },
}).implement(({ wire, out, reportDrop, signalRoom, contain }) => {
  /** By message type. */
  const targets: readonly (readonly Pick<Output<never>, 'connected' | 'writable' | 'ready'>[])[] = [
    out.serialOut,
    out.bufferOut,
    [out.eventOut],
    [out.tlmOut],
  ];
  /** A message whose receiver had no room. */
  let held: { header: HubHeader; buffer: FwBuffer } | undefined;

  function send(from: string, type: number, port: number, payload: Uint8Array): void {
    if (payload.length > MAX_HUB_PAYLOAD) {
      reportDrop({
        port: from,
        reason: `it is larger than ${MAX_HUB_PAYLOAD} bytes`,
        detail: `${payload.length} bytes`,
      });
      return;
    }
    const buffer = out.allocate({ size: HUB_HEADER_BYTES + payload.length });
    if (!buffer.valid) {
      reportDrop({ port: from, reason: 'the pool has no buffer for it' });
      return;
    }
    buffer.size = HUB_HEADER_BYTES + payload.length;
    writeHubMessage(buffer.data, type, port, payload);
    out.toBufferDriver({ buffer });
  }

  function refuse(reason: string, detail: string): void {
    reportDrop({ port: 'fromBufferDriver', unit: 'message', reason, detail });
  }

  function deliver({ type, port }: HubHeader, buffer: FwBuffer): void {
    const payload = buffer.data.subarray(HUB_HEADER_BYTES);
    if (type === HUB_TYPE.buffer) {
      buffer.data.copyWithin(0, HUB_HEADER_BYTES);
      buffer.size = payload.length;
      out.bufferOut[port]!({ buffer });
      return;
    }
    try {
      if (type === HUB_TYPE.port) out.serialOut[port]!({ data: payload });
      else if (type === HUB_TYPE.event) out.eventOut(deserialize(Log.args, payload, wire.name));
      else out.tlmOut(deserialize(Tlm.args, payload, wire.name));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      refuse(`it is not a valid event or channel in ${wire.name}`, error.message);
    } finally {
      buffer.release();
    }
  }

  function deliverHeld(): void {
    const message = held;
    held = undefined;
    if (message) deliver(message.header, message.buffer);
  }

  const deliverWhenReady = contain('fromBufferDriver', async (target: Pick<Output<never>, 'ready'>) => {
    const message = held;
    await target.ready();
    if (held === message) deliverHeld();
    signalRoom();
  });

  function receive(buffer: FwBuffer): void {
    const header = readHubHeader(buffer.data);
    const target = header && targets[header.type]?.[header.port];
    if (!header || !target?.connected) {
      if (!header) refuse('its length is wrong', `${buffer.size} bytes`);
      else if (!targets[header.type]) refuse('its type is unknown', `type ${header.type}`);
      else refuse('its port is not connected', `type ${header.type}, port ${header.port}`);
      buffer.release();
    } else if (target.writable) {
      deliver(header, buffer);
    } else {
      held = { header, buffer };
      deliverWhenReady(target);
    }
  }

  const canSend = (): boolean => out.toBufferDriver.writable && out.allocate.writable;
  return {
    inputs: {
      serialIn: ({ data }, port) => send('serialIn', HUB_TYPE.port, port, data),
      bufferIn({ buffer }, port) {
        send('bufferIn', HUB_TYPE.buffer, port, buffer.data);
        buffer.release();
      },
      eventIn: (event) => send('eventIn', HUB_TYPE.event, 0, serialize(Log.args, event, wire.name)),
      tlmIn: (channel) => send('tlmIn', HUB_TYPE.telemetry, 0, serialize(Tlm.args, channel, wire.name)),
      fromBufferDriver({ buffer }) {
        // A sender that ignores `writable` leaves no choice: the receiver's own policy applies.
        deliverHeld();
        receive(buffer);
      },
    },
    hasRoom: { serialIn: canSend, bufferIn: canSend, eventIn: canSend, tlmIn: canSend, fromBufferDriver: () => !held },
    stop: deliverHeld,
  };
});
