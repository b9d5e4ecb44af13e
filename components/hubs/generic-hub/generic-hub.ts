import { z } from 'zod';
import { DEFAULTS } from '../../../config/defaults.js';
import { LIMITS } from '../../../config/limits.js';
import {
  BufferGet,
  BufferSend,
  CmdResponse,
  Com,
  Log,
  Serial,
  Tlm,
  U32,
  ValueError,
  channel,
  defineComponent,
  deserialize,
  event,
  input,
  output,
  serialize,
  type FwBuffer,
} from '../../../framework/index.js';
import type { Paced } from '../../common/retry.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { reportChanges, telemetryMs } from '../../common/telemetry-period.js';
import { FaultKind, TransportFault, faultDetail, faultOutput } from '../../common/transport-fault.js';
import {
  HUB_HEADER_BYTES,
  HUB_TYPE,
  MAX_HUB_PAYLOAD,
  RESPONSE_PROFILE,
  commandPayload,
  payloadViews,
  readCommand,
  readHubHeader,
  writeHubMessage,
  type HubHeader,
} from './hub-message.js';

const portCount = z.int().min(0).max(LIMITS.portArraySize);
const serialPorts = { config: 'serialPorts' };
const bufferPorts = { config: 'bufferPorts' };
const commandPorts = { config: 'commandPorts' };

/** `Svc.GenericHub` carries calls to a hub in another process, in the same bytes as C++ F´'s hub. */
export const GenericHub = defineComponent({
  name: 'Svc.GenericHub',
  description: 'Carries port calls, buffers, events and telemetry to a hub in another process.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  config: z.object({
    serialPorts: portCount.default(DEFAULTS.hubPorts),
    bufferPorts: portCount.default(DEFAULTS.hubPorts),
    // None by default: F´ up to 4.1 asserts on a command or response message.
    commandPorts: portCount.default(0),
    telemetryMs,
  }),
  inputs: {
    serialIn: input.sync(Serial, { size: serialPorts }),
    bufferIn: input.sync(BufferSend, { size: bufferPorts }),
    eventIn: input.sync(Log),
    tlmIn: input.sync(Tlm),
    cmdDispIn: input.sync(Com, { size: commandPorts }),
    cmdRespIn: input.sync(CmdResponse, { size: commandPorts }),
    fromBufferDriver: input.sync(BufferSend),
    faultIn: input.sync(TransportFault, { afterStop: true }),
  },
  outputs: {
    serialOut: output(Serial, { size: serialPorts, optional: true }),
    bufferOut: output(BufferSend, { size: bufferPorts, optional: true }),
    eventOut: output(Log, { optional: true }),
    tlmOut: output(Tlm, { optional: true }),
    cmdDispOut: output(Com, { size: commandPorts, optional: true }),
    cmdRespOut: output(CmdResponse, { size: commandPorts, optional: true }),
    toBufferDriver: output(BufferSend),
    allocate: output(BufferGet),
    fault: faultOutput,
  },
  events: {
    Fault: event(
      'WARNING_LO',
      '{}: {}',
      { kind: FaultKind, detail: faultDetail },
      { throttle: { count: 5, everyMs: 10_000 } },
    ),
  },
  telemetry: { Faults: channel(U32) },
}).implement(({ config, wire, out, log, tlm, clock, reportDrop, signalRoom, contain }) => {
  /** By message type. */
  const targets: readonly (readonly (Paced & { readonly connected: boolean })[])[] = [
    out.serialOut,
    out.bufferOut,
    [out.eventOut],
    [out.tlmOut],
    ...(config.commandPorts > 0 ? [out.cmdDispOut, out.cmdRespOut] : []),
  ];
  /** A message whose receiver had no room. */
  let held: { header: HubHeader; buffer: FwBuffer } | undefined;
  const payloadOf = payloadViews();
  let faults = 0;
  let reporting = false;
  const reportIfChanged = reportChanges(
    clock,
    config.telemetryMs,
    () => faults,
    () => tlm.Faults(faults >>> 0),
  );

  function fault(kind: FaultKind, detail: string): void {
    faults++;
    // The report may itself travel through this hub, and fail there.
    if (reporting) return;
    reporting = true;
    try {
      log.Fault({ kind, detail });
      out.fault({ kind, detail: detail.slice(0, 160) });
    } finally {
      reporting = false;
    }
  }

  function drop(port: string, kind: FaultKind, reason: string, detail: string): void {
    reportDrop({ port, unit: 'message', reason, detail });
    fault(kind, `${reason}: ${detail}`);
  }

  function send(from: string, type: number, port: number, payload: Uint8Array): void {
    const { length } = payload;
    if (length > MAX_HUB_PAYLOAD)
      return drop(from, 'TOO_LARGE', `it is larger than ${MAX_HUB_PAYLOAD} bytes`, `${length} bytes`);
    const buffer = out.allocate({ size: HUB_HEADER_BYTES + length });
    if (!buffer.valid) return drop(from, 'NO_ROOM', 'the pool has no buffer for it', `${length} bytes`);
    buffer.size = HUB_HEADER_BYTES + length;
    writeHubMessage(buffer.memory, type, port, payload);
    out.toBufferDriver({ buffer });
  }

  function refuse(kind: FaultKind, reason: string, detail: string): void {
    drop('fromBufferDriver', kind, reason, detail);
  }

  function deliver({ type, port }: HubHeader, buffer: FwBuffer): void {
    const payload = payloadOf(buffer.memory, buffer.size);
    if (type === HUB_TYPE.buffer) {
      buffer.memory.copyWithin(0, HUB_HEADER_BYTES, buffer.size);
      buffer.size = payload.length;
      return out.bufferOut[port]!({ buffer });
    }
    try {
      if (type === HUB_TYPE.port) {
        if (out.serialOut[port]!({ data: payload }) === false)
          fault('BAD_PAYLOAD', `it does not fit the type of serialOut[${port}]`);
      } else if (type === HUB_TYPE.event) out.eventOut(deserialize(Log.args, payload, wire.name));
      else if (type === HUB_TYPE.telemetry) out.tlmOut(deserialize(Tlm.args, payload, wire.name));
      else if (type === HUB_TYPE.command) out.cmdDispOut[port]!(readCommand(payload));
      else out.cmdRespOut[port]!(deserialize(CmdResponse.args, payload, RESPONSE_PROFILE));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      refuse('BAD_PAYLOAD', `it is not valid in ${wire.name}`, `type ${type}, ${error.message}`);
    } finally {
      buffer.release();
    }
  }

  function deliverHeld(): void {
    const message = held;
    held = undefined;
    if (message) deliver(message.header, message.buffer);
  }

  const deliverWhenReady = contain('fromBufferDriver', async (target: Paced) => {
    const message = held;
    await target.ready();
    if (held === message) deliverHeld();
    signalRoom();
  });

  function receive(buffer: FwBuffer): void {
    const header = readHubHeader(buffer.memory, buffer.size);
    const target = header && targets[header.type]?.[header.port];
    if (!header || !target?.connected) {
      const { size } = buffer;
      buffer.release();
      if (!header) refuse('BAD_LENGTH', 'its length is wrong', `${size} bytes`);
      else if (!targets[header.type]) refuse('BAD_TYPE', 'its type is unknown or not enabled', `type ${header.type}`);
      else refuse('BAD_PORT', 'its port is not connected', `type ${header.type}, port ${header.port}`);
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
      cmdDispIn: (command, port) => send('cmdDispIn', HUB_TYPE.command, port, commandPayload(command)),
      cmdRespIn: (response, port) =>
        send('cmdRespIn', HUB_TYPE.response, port, serialize(CmdResponse.args, response, RESPONSE_PROFILE)),
      fromBufferDriver({ buffer }) {
        // A sender that ignores `writable` leaves no choice: the receiver's own policy applies.
        deliverHeld();
        receive(buffer);
      },
      faultIn: ({ kind, detail }) => fault(kind, detail),
    },
    hasRoom: {
      serialIn: canSend,
      bufferIn: canSend,
      eventIn: canSend,
      tlmIn: canSend,
      cmdDispIn: canSend,
      cmdRespIn: canSend,
      fromBufferDriver: () => !held,
    },
    stop() {
      deliverHeld();
      reportIfChanged();
    },
  };
});
