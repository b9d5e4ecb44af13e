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

/** How serious an event is, from `DIAGNOSTIC` up to `FATAL`. */
export const Severity = frameworkEnum('Fw.LogSeverity', SEVERITIES);
export type Severity = ValueOf<typeof Severity>;

/** The answer to a command: `OK`, or why it failed. */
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

/** Gives a command, with its serialized arguments, to the instance that has its opcode. */
export const Cmd = definePort('Fw.Cmd', { opcode: U32, sequence: U32, args: serialized });
/** Tells a dispatcher of an opcode that the sender takes. */
export const CmdReg = definePort('Fw.CmdReg', { opcode: U32 });
/** Answers the command that had this `opcode` and `sequence`. */
export const CmdResponse = definePort('Fw.CmdResponse', { opcode: U32, sequence: U32, status: CommandStatus });
/** An event, with its serialized arguments. */
export const Log = definePort('Fw.Log', { id: U32, time: Time, severity: Severity, args: serialized });
/** An event, as formatted text. */
export const LogText = definePort('Fw.LogText', {
  id: U32,
  time: Time,
  severity: Severity,
  text: string(LOG_TEXT_BYTES),
});
/** One serialized value of a telemetry channel. */
export const Tlm = definePort('Fw.Tlm', { id: U32, time: Time, value: serialized });
/** One filled data product, with its container's id. */
export const DpSend = definePort('Fw.DpSend', { id: U32, buffer: FwBuffer });
/** Asks for the time with which to tag events and telemetry. */
export const TimeGet = definePort('Fw.Time', {}, { returns: Time });
/** Asks a database for a parameter's stored value. */
export const PrmGet = definePort(
  'Fw.PrmGet',
  { id: U32 },
  { returns: defineStruct('Fw.StoredParameter', { found: bool, value: serialized }) },
);
/** Gives a database a parameter's value to store. */
export const PrmSet = definePort('Fw.PrmSet', { id: U32, value: serialized });
/** How an instance gets its parameters from a database on another node, where no call can return a value. */
export const PrmRequest = definePort('Fw.PrmRequest', { id: U32 });
/** A database's answer to a `PrmRequest`. */
export const PrmValue = definePort('Fw.PrmValue', { id: U32, found: bool, value: serialized });
