// Nothing in a hub message says which F´ sent it. These guess from a message that makes sense in another way.

import { WIRE_PROFILES, describeWire } from '../../../config/wire-profiles.js';
import { Log, ValueError, deserialize, type WireProfile } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import { START_WORD } from '../../framing/fprime/frame.js';
import { HubFormat } from './hub-message.js';

const SIZE_WIDTHS = [2, 4, 8] as const;
/** The profiles to give as examples, commonest first. */
const EXAMPLES = [WIRE_PROFILES['fprime-4.1'], WIRE_PROFILES['fprime-3.5'], WIRE_PROFILES['fprime-4.4']];

function blame<Part extends keyof WireProfile>(part: Part, value: WireProfile[Part]): string {
  const fitting = EXAMPLES.find((profile) => profile[part] === value);
  const example = fitting ? `, as in ${fitting.name}` : '';
  return `. The wire profile is likely wrong: the peer seems to have ${part} ${value}${example}`;
}

/** To follow a fault that a wrong profile can cause, where no other profile is known to fit. */
export function askAboutProfile(wire: WireProfile): string {
  return `. Is the peer's wire profile ${describeWire(wire)}?`;
}

export function explainFrame(bytes: Uint8Array, at: number): string | undefined {
  const isFrame = bytes.length >= at + 4 && readUnsigned(bytes, at, 4) === START_WORD;
  return isFrame ? '. The peer seems to send F´ frames, which need tprime:hub/stream' : undefined;
}

/** For a message whose length is not the one that it declares. Empty if there is no guess. */
export function explainLength(message: Uint8Array): string {
  const width = SIZE_WIDTHS.find((sizeBytes) => new HubFormat(sizeBytes).readHeader(message, message.length));
  return width ? blame('sizeBytes', width) : (explainFrame(message, 0) ?? '');
}

/** For an event that cannot be read. */
export function explainEvent(payload: Uint8Array, wire: WireProfile): string {
  const frameworkEnum = wire.frameworkEnum === 'U8' ? 'I32' : 'U8';
  try {
    deserialize(Log.args, payload, { ...wire, frameworkEnum });
  } catch (error) {
    if (error instanceof ValueError) return askAboutProfile(wire);
    throw error;
  }
  return blame('frameworkEnum', frameworkEnum);
}
