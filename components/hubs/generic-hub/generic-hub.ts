import { CmdResponse, Log, Tlm, serialize } from '../../../framework/index.js';
import { Backlog } from './backlog.js';
import { HubDefinition } from './definition.js';
import { HubFaults } from './faults.js';
import { HUB_INPUTS, HUB_TYPE, HubFormat, RESPONSE_PROFILE, commandPayload } from './hub-message.js';
import { PeerLimits, type Refusal } from './peer-limits.js';
import { createReceiver } from './receiver.js';
import { hasBacklog } from './settings.js';

function tooLarge(length: number, maxPayload: number): Refusal {
  return { kind: 'TOO_LARGE', reason: `it is larger than ${maxPayload} bytes`, detail: `${length} bytes` };
}

/** `Svc.GenericHub` carries calls to a hub in another process, in the same bytes as C++ F´'s hub. */
export const GenericHub = HubDefinition.implement((context) => {
  const { config, wire, out } = context;
  const format = new HubFormat(wire.sizeBytes);
  const { headerBytes, maxPayload } = format;
  const faults = new HubFaults(context);
  const limits = config.peer && new PeerLimits(config.peer, context);
  const backlog = hasBacklog(config) ? new Backlog(context, format, faults) : undefined;
  const receiver = createReceiver(context, format, faults);

  /** Drops the message, and says so, if the format or the peer cannot take it. */
  function isRefused(type: number, port: number, length: number): boolean {
    const refusal = length > maxPayload ? tooLarge(length, maxPayload) : limits?.refusalOf(type, port, length);
    if (refusal) faults.drop(HUB_INPUTS[type]!, refusal.kind, refusal.reason, refusal.detail);
    return refusal !== undefined;
  }

  function send(type: number, port: number, payload: Uint8Array): void {
    const { length } = payload;
    if (isRefused(type, port, length)) return;
    if (backlog) return backlog.add(type, port, payload);

    const buffer = out.allocate({ size: headerBytes + length });
    if (!buffer.valid) return faults.noBuffer(HUB_INPUTS[type]!, length);
    buffer.size = headerBytes + length;
    format.write(buffer.memory, type, port, payload);
    out.toBufferDriver({ buffer });
  }

  const canSend = backlog
    ? (): boolean => backlog.hasRoom
    : (): boolean => out.toBufferDriver.writable && out.allocate.writable;
  return {
    inputs: {
      serialIn: ({ data }, port) => send(HUB_TYPE.port, port, data),
      bufferIn({ buffer }, port) {
        send(HUB_TYPE.buffer, port, buffer.data);
        buffer.release();
      },
      eventIn: (event) => send(HUB_TYPE.event, 0, serialize(Log.args, event, wire)),
      tlmIn: (channel) => send(HUB_TYPE.telemetry, 0, serialize(Tlm.args, channel, wire)),
      cmdDispIn: (command, port) => send(HUB_TYPE.command, port, commandPayload(command)),
      cmdRespIn: (response, port) =>
        send(HUB_TYPE.response, port, serialize(CmdResponse.args, response, RESPONSE_PROFILE)),
      fromBufferDriver: ({ buffer }) => receiver.receive(buffer),
      faultIn({ kind, detail }) {
        if (kind === 'DRIVER_RECV') backlog?.connectionEnded();
        faults.report(kind, detail);
      },
    },
    hasRoom: {
      serialIn: canSend,
      bufferIn: canSend,
      eventIn: canSend,
      tlmIn: canSend,
      cmdDispIn: canSend,
      cmdRespIn: canSend,
      fromBufferDriver: receiver.hasRoom,
    },
    stop(deadline) {
      receiver.deliverHeld();
      faults.reportCount();
      return backlog?.finish(deadline);
    },
  };
});
