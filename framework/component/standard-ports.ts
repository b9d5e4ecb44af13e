import { FwBuffer } from '../types/buffer.js';
import { defineStruct, frameworkEnum } from '../types/composites.js';
import { MAX_PREFIXED_BYTES, U32, bool, bytes, string } from '../types/primitives.js';
import { Time } from '../types/time.js';
import type { ValueOf } from '../types/type.js';
import { definePort } from './port.js';

const serialized = bytes(MAX_PREFIXED_BYTES);

export const SEVERITIES = {
  FATAL: 1,
  WARNING_HI: 2,
  WARNING_LO: 3,
  COMMAND: 4,
  ACTIVITY_HI: 5,
  ACTIVITY_LO: 6,
  DIAGNOSTIC: 7,
} as const;

export const Severity = frameworkEnum('Fw.LogSeverity', SEVERITIES);
export type Severity = ValueOf<typeof Severity>;

export const CommandStatus = frameworkEnum('Fw.CmdResponse', {
  OK: 0,
  INVALID_OPCODE: 1,
  VALIDATION_ERROR: 2,
  FORMAT_ERROR: 3,
  EXECUTION_ERROR: 4,
  BUSY: 5,
});
export type CommandStatus = ValueOf<typeof CommandStatus>;

/** A periodic tick. */
export const Sched = definePort('Svc.Sched', { context: U32 });
/** A health check: answer with the same key. */
export const Ping = definePort('Svc.Ping', { key: U32 });
/** One F´ packet, descriptor first. */
export const Com = definePort('Fw.Com', { data: serialized, context: U32 });
/** Passes a buffer, and its ownership. */
export const BufferSend = definePort('Fw.BufferSend', { buffer: FwBuffer });
/** Borrows a buffer from a pool. Check its `valid`. */
export const BufferGet = definePort('Fw.BufferGet', { size: U32 }, { returns: FwBuffer });

export const LOG_TEXT_BYTES = 1024;

export const Cmd = definePort('Fw.Cmd', { opcode: U32, sequence: U32, args: serialized });
export const CmdReg = definePort('Fw.CmdReg', { opcode: U32 });
export const CmdResponse = definePort('Fw.CmdResponse', { opcode: U32, sequence: U32, status: CommandStatus });
export const Log = definePort('Fw.Log', { id: U32, time: Time, severity: Severity, args: serialized });
export const LogText = definePort('Fw.LogText', {
  id: U32,
  time: Time,
  severity: Severity,
  text: string(LOG_TEXT_BYTES),
});
export const Tlm = definePort('Fw.Tlm', { id: U32, time: Time, value: serialized });
export const TimeGet = definePort('Fw.Time', {}, { returns: Time });
export const PrmGet = definePort(
  'Fw.PrmGet',
  { id: U32 },
  { returns: defineStruct('Fw.StoredParameter', { found: bool, value: serialized }) },
);
export const PrmSet = definePort('Fw.PrmSet', { id: U32, value: serialized });
/** How an instance gets its parameters from a database on another node, where no call can return a value. */
export const PrmRequest = definePort('Fw.PrmRequest', { id: U32 });
export const PrmValue = definePort('Fw.PrmValue', { id: U32, found: bool, value: serialized });
