// The types and constants from which a 4.x ground system learns the wire format.

import type { WireProfile } from '../../../config/wire-profiles.js';
import { defineEnum, U16, U32, type Type } from '../../../framework/index.js';
import type { Instance } from '../../../framework/topology/model.js';
import { integerType } from './type-table.js';

/** A descriptor that is missing here stops the ground system's reception, so all are listed. */
const APIDS = {
  FW_PACKET_COMMAND: 0,
  FW_PACKET_TELEM: 1,
  FW_PACKET_LOG: 2,
  FW_PACKET_FILE: 3,
  FW_PACKET_PACKETIZED_TLM: 4,
  FW_PACKET_DP: 5,
  FW_PACKET_IDLE: 6,
  FW_PACKET_HAND: 0xfe,
  FW_PACKET_UNKNOWN: 0xff,
  SPP_IDLE_PACKET: 0x7ff,
  INVALID_UNINITIALIZED: 0x800,
};
const TIME_BASES = { TB_NONE: 0, TB_PROC_TIME: 1, TB_WORKSTATION_TIME: 2, TB_SC_TIME: 3, TB_DONT_CARE: 0xffff };

export function wireEnums({ descriptorBytes }: WireProfile): Type[] {
  return [defineEnum('ComCfg.Apid', APIDS, descriptorBytes === 2 ? U16 : U32), defineEnum('TimeBase', TIME_BASES, U16)];
}

export function wireAliases({ descriptorBytes }: WireProfile): object[] {
  const widths = {
    FwPacketDescriptorType: 8 * descriptorBytes,
    FwOpcodeType: 32,
    FwEventIdType: 32,
    FwChanIdType: 32,
    FwTlmPacketizeIdType: 16,
    FwSizeStoreType: 16,
    FwTimeBaseStoreType: 16,
    FwTimeContextStoreType: 8,
  };
  return Object.entries(widths).map(([qualifiedName, bits]) => {
    const type = integerType(`U${bits}`);
    return { kind: 'alias', qualifiedName, type, underlyingType: type };
  });
}

export function wireConstants(instances: readonly Instance[]): object[] {
  const framer = instances.find(({ component }) => component.definition.spec.name === 'Svc.Ccsds.TmFramer');
  const { spacecraftId = 0x44, frameSize = 1024 } = (framer?.config ?? {}) as Record<string, number>;
  const values = {
    'ComCfg.SpacecraftId': spacecraftId,
    'ComCfg.TmFrameFixedSize': frameSize,
    FW_SERIALIZE_TRUE_VALUE: 0xff,
    FW_SERIALIZE_FALSE_VALUE: 0,
  };
  return Object.entries(values).map(([qualifiedName, value]) => ({
    kind: 'constant',
    qualifiedName,
    type: integerType('U64'),
    value,
  }));
}
