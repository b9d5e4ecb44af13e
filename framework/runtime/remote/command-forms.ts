// The two ports that carry a command, and the inquiry that can take its place. docs/link-protocol.md is the specification.

import type { WireProfile } from '../../../config/wire-profiles.js';
import type { Port } from '../../component/port.js';
import { Cmd, type CommandStatus } from '../../component/standard-ports.js';

export interface CommandId {
  readonly opcode: number;
  readonly sequence: number;
}

export interface Response extends CommandId {
  readonly status: CommandStatus;
}

export interface CommandForm {
  /** What its response will repeat. */
  idOf(args: unknown): CommandId;
  renumbered(args: unknown, sequence: number): unknown;
  /** Where the sequence number and the length of the payload are, in a call whose payload is empty. */
  readonly layout: {
    readonly sequenceAt: number;
    readonly lengthAt: number;
    readonly lengthBytes: number;
    readonly bytes: number;
  };
}

function byOpcode({ sizeBytes }: WireProfile): CommandForm {
  return {
    idOf: (args) => args as CommandId,
    renumbered: (args, sequence) => ({ ...(args as object), sequence }),
    layout: { sequenceAt: 4, lengthAt: 8, lengthBytes: sizeBytes, bytes: 8 + sizeBytes },
  };
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function inPacket({ descriptorBytes, sizeBytes }: WireProfile): CommandForm {
  return {
    idOf(args) {
      const { data, context } = args as { data: Uint8Array; context: number };
      return {
        opcode: data.length < descriptorBytes + 4 ? 0 : viewOf(data).getUint32(descriptorBytes),
        sequence: context,
      };
    },
    renumbered: (args, context) => ({ ...(args as object), context }),
    layout: { sequenceAt: sizeBytes, lengthAt: 0, lengthBytes: sizeBytes, bytes: sizeBytes + 4 },
  };
}

/** For `Fw.Cmd` or `Fw.Com`. */
export function formOf(port: Port, wire: WireProfile): CommandForm {
  return port.name === Cmd.name ? byOpcode(wire) : inPacket(wire);
}

/**
 * Asks what became of a command. It is a call with no payload and the opcode after its end, so it cannot pass for one.
 */
export function writeInquiry({ layout }: CommandForm, { opcode, sequence }: CommandId): Uint8Array {
  const inquiry = new Uint8Array(layout.bytes + 4);
  const view = viewOf(inquiry);
  // In the command's own place too, which gives the inquiry the command's priority on the link.
  if (layout.lengthAt !== 0) view.setUint32(0, opcode);
  view.setUint32(layout.sequenceAt, sequence);
  view.setUint32(layout.bytes, opcode);
  return inquiry;
}

export function readInquiry({ layout }: CommandForm, data: Uint8Array): CommandId | undefined {
  if (data.length !== layout.bytes + 4) return undefined;
  const length = data.subarray(layout.lengthAt, layout.lengthAt + layout.lengthBytes);
  if (length.some((byte) => byte !== 0)) return undefined;
  const view = viewOf(data);
  return { opcode: view.getUint32(layout.bytes), sequence: view.getUint32(layout.sequenceAt) };
}
