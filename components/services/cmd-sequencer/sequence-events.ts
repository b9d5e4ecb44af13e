import { CommandStatus, I32, U16, U32, U8, defineEnum, event } from '../../../framework/index.js';
import { fileName, reason } from '../storage-names.js';

const SeqMode = defineEnum('Svc.CmdSequencer.SeqMode', ['STEP', 'AUTO'], U8);
const record = { fileName, recordNumber: U32, opCode: U32 };

/** The sequencer's events. `CS_FileInvalid` follows each of those that give one cause of a refusal. */
export const sequenceEvents = {
  CS_SequenceLoaded: event('ACTIVITY_LO', 'Loaded {}', { fileName }),
  CS_SequenceValid: event('ACTIVITY_HI', '{} is valid', { fileName }),
  CS_FileInvalid: event('WARNING_HI', 'Cannot use {}: {}', { fileName, reason }),
  CS_CommandComplete: event('ACTIVITY_LO', '{}: record {} (opcode 0x{x}) is complete', record),
  CS_CommandError: event('WARNING_HI', '{}: record {} (opcode 0x{x}) answered {}', {
    ...record,
    errorStatus: CommandStatus,
  }),
  CS_SequenceTimeout: event('WARNING_HI', '{}: record {} (opcode 0x{x}) was not answered in time', record),
  CS_SequenceComplete: event('ACTIVITY_HI', '{} is complete', { fileName }),
  CS_SequenceCanceled: event('ACTIVITY_HI', '{} was canceled', { fileName }),
  CS_InvalidMode: event('WARNING_HI', 'Refused, since {}', { reason }),
  CS_NoSequenceActive: event('WARNING_LO', 'No sequence is active'),
  CS_ModeSwitched: event('ACTIVITY_HI', 'The mode is {}', { mode: SeqMode }),
  CS_UnexpectedCompletion: event('WARNING_LO', 'Opcode 0x{x} was answered after its sequence had ended', {
    opcode: U32,
  }),
  CS_FileNotFound: event('WARNING_HI', '{} does not exist', { fileName }),
  CS_FileReadError: event('WARNING_HI', 'Cannot read {}', { fileName }),
  CS_FileSizeError: event('WARNING_HI', '{} is too large, with {} bytes', { fileName, size: U32 }),
  CS_FileCrcFailure: event('WARNING_HI', '{} holds the CRC 0x{x}, but has 0x{x}', {
    fileName,
    storedCRC: U32,
    computedCRC: U32,
  }),
  CS_RecordInvalid: event('WARNING_HI', '{}: record {} is invalid (status {})', {
    fileName,
    recordNumber: U32,
    error: I32,
  }),
  CS_RecordMismatch: event('WARNING_HI', '{}: its {} record(s) are followed by {} byte(s)', {
    fileName,
    header_records: U32,
    extra_bytes: U32,
  }),
  CS_TimeBaseMismatch: event('WARNING_HI', '{}: the time base is {}, but it needs {}', {
    fileName,
    time_base: U16,
    seq_time_base: U16,
  }),
  CS_TimeContextMismatch: event('WARNING_HI', '{}: the time context is {}, but it needs {}', {
    fileName,
    currTimeBase: U8,
    seqTimeBase: U8,
  }),
  CS_NoRecords: event('WARNING_LO', '{} has no commands', { fileName }),
  CS_CmdStarted: event('ACTIVITY_HI', '{} was started by command', { filename: fileName }),
  CS_CmdStepped: event('ACTIVITY_HI', '{} was stepped to record {}', { filename: fileName, command: U32 }),
  CS_JoinWaiting: event('ACTIVITY_HI', 'Waiting for {}, which is at record {} (opcode 0x{x})', {
    filename: fileName,
    recordNumber: U32,
    opCode: U32,
  }),
  CS_JoinWaitingNotComplete: event('WARNING_HI', 'The sequence that is being waited for has not ended'),
} as const;
