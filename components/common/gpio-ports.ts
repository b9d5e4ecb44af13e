import { U32, U8, defineEnum, definePort, defineRequest, defineStruct, type ValueOf } from '../../framework/index.js';

/** The level of a line. */
export const Logic = defineEnum('Fw.Logic', ['LOW', 'HIGH'], U8);
export type Logic = ValueOf<typeof Logic>;

/** How a read or a write of a line ended. */
export const GpioStatus = defineEnum('Drv.GpioStatus', ['OP_OK', 'NOT_OPENED', 'INVALID_MODE', 'UNKNOWN_ERROR'], U8);
export type GpioStatus = ValueOf<typeof GpioStatus>;

/** F´ gives the state through a reference. Here it is part of the result, and is LOW unless the status is OP_OK. */
const GpioReading = defineStruct('Drv.GpioReading', { status: GpioStatus, state: Logic });

/** Sets a line. */
export const GpioWrite = definePort('Drv.GpioWrite', { state: Logic }, { returns: GpioStatus });
/** Reads a line. */
export const GpioRead = definePort('Drv.GpioRead', {}, { returns: GpioReading });

/** Sets a line, as a request, which can come from another node. */
export const GpioWriteRequest = defineRequest('Drv.GpioWriteRequest', { state: Logic }, { returns: GpioStatus });
/** Reads a line, as a request, which can come from another node. */
export const GpioReadRequest = defineRequest('Drv.GpioReadRequest', {}, { returns: GpioReading });

/** A reading of the kernel's clock, with the bytes that F´ gives it on Linux. */
export const RawTime = defineStruct('Os.RawTime', { seconds: U32, nanoseconds: U32 });
export type RawTime = ValueOf<typeof RawTime>;

/** F´'s port for an interrupt, which says only when it came. */
export const Cycle = definePort('Svc.Cycle', { cycleStart: RawTime });

/** An edge with the state that it led to, and the number of edges that were lost just before it. */
export const GpioEdge = definePort('Drv.GpioEdge', { state: Logic, time: RawTime, lost: U32 });
