import { describeWire } from '../../../config/wire-profiles.js';
import {
  CmdResponse,
  Log,
  Tlm,
  ValueError,
  deserialize,
  type FwBuffer,
  type PeerReports,
} from '../../../framework/index.js';
import type { Paced } from '../../common/retry.js';
import type { FaultKind } from '../../common/transport-fault.js';
import type { HubContext } from './definition.js';
import type { HubFaults } from './faults.js';
import { HUB_TYPE, RESPONSE_PROFILE, readCommand, type HubFormat, type HubHeader } from './hub-message.js';
import { askAboutProfile, explainEvent, explainLength } from './wrong-profile.js';

type Target = Paced & { readonly connected: boolean };

/** Stands for an output that leads nowhere, whose messages are still shown. */
const ONLY_SHOWN: Target = { connected: true, writable: true, ready: () => Promise.resolve() };

export interface Receiver {
  readonly receive: (buffer: FwBuffer) => void;
  readonly hasRoom: () => boolean;
  /** Delivers the message that waits for its receiver's room, if one does. */
  readonly deliverHeld: () => void;
}

/** Passes each message from the peer to its output, in order. */
export function createReceiver(context: HubContext, format: HubFormat, faults: HubFaults): Receiver {
  const { config, wire, out, peerReports, reportDrop, signalRoom, contain } = context;
  const shownOr = (output: Target): Target => (peerReports && !output.connected ? ONLY_SHOWN : output);
  /** By message type. */
  const targets: readonly (readonly Target[])[] = [
    out.serialOut,
    out.bufferOut,
    [shownOr(out.eventOut)],
    [shownOr(out.tlmOut)],
    ...(config.commandPorts > 0 ? [out.cmdDispOut, out.cmdRespOut] : []),
  ];
  /** A message whose receiver had no room. */
  let held: { header: HubHeader; buffer: FwBuffer } | undefined;

  function refuse(kind: FaultKind, reason: string, detail: string): void {
    faults.drop('fromBufferDriver', kind, reason, detail);
  }

  /** What the dictionary cannot explain still goes to the output, whose receiver may know it. */
  function show(read: (reports: PeerReports) => void, isPassedOn: boolean): void {
    try {
      if (peerReports) read(peerReports);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const reason = 'it does not fit peer.dictionary';
      if (!isPassedOn) reportDrop({ port: 'fromBufferDriver', unit: 'message', reason, detail: error.message });
      faults.report('BAD_PAYLOAD', `${reason}: ${error.message}`);
    }
  }

  function deliverEvent(payload: Uint8Array): void {
    const event = deserialize(Log.args, payload, wire);
    show((reports) => reports.event(event), out.eventOut.connected);
    out.eventOut(event);
  }

  function deliverChannel(payload: Uint8Array): void {
    const channel = deserialize(Tlm.args, payload, wire);
    show((reports) => reports.channel(channel), out.tlmOut.connected);
    out.tlmOut(channel);
  }

  function deliverCall(port: number, buffer: FwBuffer): void {
    const fits = out.serialOut[port]!({ data: format.payloadOf(buffer.memory, buffer.size) }) !== false;
    if (!fits) faults.report('BAD_PAYLOAD', `it does not fit the type of serialOut[${port}]${askAboutProfile(wire)}`);
  }

  function deliverBuffer(port: number, buffer: FwBuffer): void {
    buffer.memory.copyWithin(0, format.headerBytes, buffer.size);
    buffer.size -= format.headerBytes;
    out.bufferOut[port]!({ buffer });
  }

  function deliver({ type, port }: HubHeader, buffer: FwBuffer): void {
    if (type === HUB_TYPE.buffer) return deliverBuffer(port, buffer);
    try {
      if (type === HUB_TYPE.port) deliverCall(port, buffer);
      else deliverDecoded(type, port, format.payloadOf(buffer.memory, buffer.size));
    } catch (error) {
      refusePayload(type, buffer, error);
    } finally {
      buffer.release();
    }
  }

  function deliverDecoded(type: number, port: number, payload: Uint8Array): void {
    if (type === HUB_TYPE.event) deliverEvent(payload);
    else if (type === HUB_TYPE.telemetry) deliverChannel(payload);
    else if (type === HUB_TYPE.command) out.cmdDispOut[port]!(readCommand(payload));
    else out.cmdRespOut[port]!(deserialize(CmdResponse.args, payload, RESPONSE_PROFILE));
  }

  function refusePayload(type: number, buffer: FwBuffer, error: unknown): void {
    if (!(error instanceof ValueError)) throw error;
    const guess = type === HUB_TYPE.event ? explainEvent(format.payloadOf(buffer.memory, buffer.size), wire) : '';
    refuse('BAD_PAYLOAD', `it is not valid in ${describeWire(wire)}`, `type ${type}, ${error.message}${guess}`);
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

  function refuseWhole(header: HubHeader | undefined, buffer: FwBuffer): void {
    const { size } = buffer;
    const guess = header ? '' : explainLength(buffer.data);
    buffer.release();
    if (!header) refuse('BAD_LENGTH', 'its length is wrong', `${size} bytes${guess}`);
    else if (!targets[header.type]) refuse('BAD_TYPE', 'its type is unknown or not enabled', `type ${header.type}`);
    else refuse('BAD_PORT', 'its port is not connected', `type ${header.type}, port ${header.port}`);
  }

  function receive(buffer: FwBuffer): void {
    // A sender that ignores `writable` leaves no choice: the receiver's own policy applies.
    deliverHeld();
    const header = format.readHeader(buffer.memory, buffer.size);
    const target = header && targets[header.type]?.[header.port];
    if (!header || !target?.connected) {
      refuseWhole(header, buffer);
    } else if (target.writable) {
      deliver(header, buffer);
    } else {
      held = { header, buffer };
      deliverWhenReady(target);
    }
  }

  return { receive, hasRoom: () => !held, deliverHeld };
}
