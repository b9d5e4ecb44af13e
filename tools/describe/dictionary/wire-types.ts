// The types and constants from which a 4.x ground system learns the wire format.

import type { WireProfile } from '../../../config/wire-profiles.js';
import { PRODUCT_STATES, PRODUCT_USER_DATA_BYTES } from '../../../framework/codec/product-format.js';
import { defineEnum, U16, U32, U8, type Type } from '../../../framework/index.js';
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
const PROC_TYPES = { PROC_TYPE_ZERO: 1, PROC_TYPE_ONE: 2, PROC_TYPE_TWO: 4 };

export function wireEnums({ descriptorBytes }: WireProfile): Type[] {
  return [defineEnum('ComCfg.Apid', APIDS, descriptorBytes === 2 ? U16 : U32), defineEnum('TimeBase', TIME_BASES, U16)];
}

/** The enums in the header of a data product. */
export function productEnums(): Type[] {
  return [defineEnum('Fw.DpState', PRODUCT_STATES, U8), defineEnum('Fw.DpCfg.ProcType', PROC_TYPES, U8)];
}

export function wireAliases({ descriptorBytes, sizeBytes }: WireProfile): object[] {
  const widths = {
    FwPacketDescriptorType: 8 * descriptorBytes,
    FwOpcodeType: 32,
    FwEventIdType: 32,
    FwChanIdType: 32,
    FwTlmPacketizeIdType: 16,
    FwDpIdType: 32,
    FwDpPriorityType: 32,
    FwSizeType: 64,
    FwSizeStoreType: 8 * sizeBytes,
    FwTimeBaseStoreType: 16,
    FwTimeContextStoreType: 8,
  };
  return Object.entries(widths).map(([qualifiedName, bits]) => {
    const type = integerType(`U${bits}`);
    return { kind: 'alias', qualifiedName, type, underlyingType: type };
  });
}

export function wireConstants(wire: WireProfile, instances: readonly Instance[]): object[] {
  const framer = instances.find(({ component }) => component.definition.spec.name === 'Svc.Ccsds.TmFramer');
  const { spacecraftId = 0x44, frameSize = 1024 } = (framer?.config ?? {}) as Record<string, number>;
  const values = {
    'ComCfg.SpacecraftId': spacecraftId,
    'ComCfg.TmFrameFixedSize': frameSize,
    FW_SERIALIZE_TRUE_VALUE: wire.trueByte,
    FW_SERIALIZE_FALSE_VALUE: wire.falseByte,
    FW_FIXED_LENGTH_STRING_SIZE: 256,
    'Fw.DpCfg.CONTAINER_USER_DATA_SIZE': PRODUCT_USER_DATA_BYTES,
  };
  return Object.entries(values).map(([qualifiedName, value]) => ({
    kind: 'constant',
    qualifiedName,
    type: integerType('U64'),
    value,
  }));
}
