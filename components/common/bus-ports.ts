// The ports of the I2C and SPI drivers. F´'s ports only lend their buffers, and a read fills `size` bytes of its buffer.

import {
  FwBuffer,
  U32,
  U8,
  bytes,
  defineEnum,
  definePort,
  defineRequest,
  defineStruct,
  type ValueOf,
} from '../../framework/index.js';

/** More than the kernel takes, so that a transfer which is too long gets a status as it does on F´'s ports. */
const data = bytes(65_535);
/** The longest I2C transfer takes 1.5 s at the standard 100 kHz. */
const timeoutMs = 2000;

/** How an I2C transfer ended. */
export const I2cStatus = defineEnum(
  'Drv.I2cStatus',
  ['I2C_OK', 'I2C_ADDRESS_ERR', 'I2C_WRITE_ERR', 'I2C_READ_ERR', 'I2C_OPEN_ERR', 'I2C_OTHER_ERR'],
  U8,
);
export type I2cStatus = ValueOf<typeof I2cStatus>;

/** Writes or reads one buffer at an address, before it returns. */
export const I2c = definePort('Drv.I2c', { addr: U32, serBuffer: FwBuffer }, { returns: I2cStatus });
/** Writes one buffer and then reads another, with a repeated start between them. */
export const I2cWriteRead = definePort(
  'Drv.I2cWriteRead',
  { addr: U32, writeBuffer: FwBuffer, readBuffer: FwBuffer },
  { returns: I2cStatus },
);

const I2cReply = defineStruct('Drv.I2cReply', { status: I2cStatus, data });

/** Writes to an address, and leaves the event loop free meanwhile. */
export const I2cWriteRequest = defineRequest(
  'Drv.I2cWriteRequest',
  { addr: U32, data },
  { returns: I2cStatus, timeoutMs },
);
/** Reads `size` bytes from an address, and leaves the event loop free meanwhile. */
export const I2cReadRequest = defineRequest(
  'Drv.I2cReadRequest',
  { addr: U32, size: U32 },
  { returns: I2cReply, timeoutMs },
);
/** Writes and then reads `size` bytes, with a repeated start, and leaves the event loop free meanwhile. */
export const I2cWriteReadRequest = defineRequest(
  'Drv.I2cWriteReadRequest',
  { addr: U32, data, size: U32 },
  { returns: I2cReply, timeoutMs },
);

/** How an SPI transfer ended. */
export const SpiStatus = defineEnum(
  'Drv.SpiStatus',
  ['SPI_OK', 'SPI_OPEN_ERR', 'SPI_CONFIG_ERR', 'SPI_MISMATCH_ERR', 'SPI_WRITE_ERR', 'SPI_OTHER_ERR'],
  U8,
);
export type SpiStatus = ValueOf<typeof SpiStatus>;

/** Sends one buffer while it fills the other, before it returns. */
export const SpiWriteRead = definePort(
  'Drv.SpiWriteRead',
  { writeBuffer: FwBuffer, readBuffer: FwBuffer },
  { returns: SpiStatus },
);

/** Sends bytes and receives as many, and leaves the event loop free meanwhile. */
export const SpiWriteReadRequest = defineRequest(
  'Drv.SpiWriteReadRequest',
  { data },
  { returns: defineStruct('Drv.SpiReply', { status: SpiStatus, data }), timeoutMs },
);
