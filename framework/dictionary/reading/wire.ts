// How a dictionary's types and constants steer the bytes on the wire.

import { WIRE_PROFILES, type WireProfile, type WireProfileName } from '../../../config/wire-profiles.js';
import { shapeOf, type Type } from '../../types/type.js';
import type { Dictionary, Widths } from '../dictionary.js';
import type { Place } from './place.js';

/** For each width, its default and the types that can state it. */
const WIDTHS: Readonly<Record<keyof Widths, readonly [bytes: number, ...types: string[]]>> = {
  opcode: [4, 'FwOpcodeType'],
  eventId: [4, 'FwEventIdType'],
  channelId: [4, 'FwChanIdType'],
  packetId: [2, 'FwTlmPacketizeIdType'],
  timeBase: [2, 'FwTimeBaseStoreType', 'TimeBase'],
  timeContext: [1, 'FwTimeContextStoreType'],
  productId: [4, 'FwDpIdType'],
  productPriority: [4, 'FwDpPriorityType'],
};
/** These went from I32 to U8 together, in F´ 4.1. */
const FRAMEWORK_ENUMS = ['Fw.LogSeverity', 'Fw.CmdResponse', 'Fw.Enabled', 'Fw.Success', 'Fw.Wait', 'Fw.ParamValid'];
const LARGEST_SPACECRAFT_ID = 0x3ff;
const LARGEST_FRAME = 0xffff;
const LARGEST_USER_DATA = 0xffff;

export type WireFacts = Pick<
  Dictionary,
  'wire' | 'widths' | 'spacecraftId' | 'tmFrameBytes' | 'productUserDataBytes'
> & {
  /** Whether neither the file nor the caller told which F´ it is for. */
  readonly isGuessed: boolean;
};

/** What the file states comes first. The rest is from `assumed`, or else from the file's version of F´. */
export function readWire(root: Place, types: ReadonlyMap<string, Type>, assumed?: WireProfileName): WireFacts {
  const definitions = new Definitions(root, types);
  const descriptorBytes = definitions.width(['FwPacketDescriptorType', 'ComCfg.Apid'], [1, 2, 4]);
  const sizeBytes = definitions.width(['FwSizeStoreType'], [2, 4, 8]);
  const frameworkEnum = frameworkEnumOf(types);
  const known = assumed ?? baseProfile(root, frameworkEnum, descriptorBytes);
  const base = WIRE_PROFILES[known ?? 'fprime-3.5'];
  const wire: WireProfile = {
    ...base,
    // The ground can follow one byte too. A topology refuses that.
    descriptorBytes: (descriptorBytes ?? base.descriptorBytes) as WireProfile['descriptorBytes'],
    frameworkEnum: frameworkEnum ?? base.frameworkEnum,
    sizeBytes: sizeBytes ?? base.sizeBytes,
    trueByte: definitions.constant('FW_SERIALIZE_TRUE_VALUE', 0xff) ?? base.trueByte,
    falseByte: definitions.constant('FW_SERIALIZE_FALSE_VALUE', 0xff) ?? base.falseByte,
  };
  if (wire.trueByte === wire.falseByte) {
    throw root.at('constants').fault(`FW_SERIALIZE_TRUE_VALUE and FW_SERIALIZE_FALSE_VALUE are both ${wire.trueByte}.`);
  }
  const widths = Object.entries(WIDTHS).map(([key, [usual, ...names]]) => [
    key,
    definitions.width(names, [1, 2, 4, 8]) ?? usual,
  ]);
  return {
    wire,
    widths: Object.fromEntries(widths) as Widths,
    spacecraftId: definitions.constant('ComCfg.SpacecraftId', LARGEST_SPACECRAFT_ID),
    tmFrameBytes: definitions.constant('ComCfg.TmFrameFixedSize', LARGEST_FRAME),
    productUserDataBytes: definitions.constant('Fw.DpCfg.CONTAINER_USER_DATA_SIZE', LARGEST_USER_DATA),
    isGuessed: known === undefined,
  };
}

function frameworkEnumOf(types: ReadonlyMap<string, Type>): WireProfile['frameworkEnum'] | undefined {
  for (const name of FRAMEWORK_ENUMS) {
    const type = types.get(name);
    const shape = type && shapeOf(type);
    if (shape?.kind !== 'enum') continue;
    if (shape.representation === 'I32' || shape.representation === 'U8') return shape.representation;
  }
  return undefined;
}

/**
 * The profile of the file's version of F´, if that can be told. The stated version comes from `git describe`, so it can
 * be a bare hash or the previous release. Where the types contradict it, they decide.
 */
function baseProfile(root: Place, frameworkEnum?: string, descriptorBytes?: number): WireProfileName | undefined {
  const text = root.at('metadata').optional()?.at('frameworkVersion').optional()?.text() ?? '';
  const [, major, minor] = /^v?(\d{1,3})\.(\d{1,3})/.exec(text) ?? [];
  const version = major === undefined ? undefined : Number(major) * 1000 + Number(minor);
  const isBefore41 =
    frameworkEnum === 'I32' || (frameworkEnum === undefined && version !== undefined && version < 4001);

  if (isBefore41) {
    const isVersion4 = version === undefined ? descriptorBytes !== undefined : version >= 4000;
    return isVersion4 ? 'fprime-4.0' : 'fprime-3.5';
  }
  if (version !== undefined) return version >= 4004 ? 'fprime-4.4' : 'fprime-4.1';
  if (frameworkEnum === 'U8' || descriptorBytes === 2) return 'fprime-4.1';
  return descriptorBytes === undefined ? undefined : 'fprime-4.0';
}

/** Looks up the definitions that have a meaning for the wire. */
class Definitions {
  constructor(
    private readonly root: Place,
    private readonly types: ReadonlyMap<string, Type>,
  ) {}

  /** The bytes of the first of these types that is defined. */
  width<const Bytes extends number>(names: readonly string[], allowed: readonly Bytes[]): Bytes | undefined {
    const name = names.find((candidate) => this.types.has(candidate));
    if (name === undefined) return undefined;
    const shape = shapeOf(this.types.get(name)!);
    const stored = shape.kind === 'enum' ? shape.representation : shape.name;
    const bytes = allowed.find((count) => stored === `U${8 * count}` || stored === `I${8 * count}`);
    if (bytes !== undefined) return bytes;
    const choices = allowed.map((count) => `U${8 * count}`).join(', ');
    throw this.#find('typeDefinitions', name)!.fault(`It is ${stored}, and tprime can follow only ${choices}.`);
  }

  constant(name: string, largest: number): number | undefined {
    return this.#find('constants', name)?.at('value').integer(0, largest);
  }

  #find(list: string, name: string): Place | undefined {
    return this.root.listAt(list).find((definition) => definition.at('qualifiedName').value === name);
  }
}
