// What the events of F´'s dispatcher and sequencer say about commands. An opcode is all that they name one by.

import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import type { CommandStatus, EventRecord } from '../../../framework/index.js';
import { memberOf } from '../../describe/names.js';
import { eventsBeside } from '../conventions.js';

export type CommandNews =
  | { readonly kind: 'dispatched'; readonly opcode: number }
  | { readonly kind: 'answered' | 'refused'; readonly opcode: number; readonly status: CommandStatus }
  /** With an opcode, the sequencer says that the latest answer to that was its own. */
  | { readonly kind: 'sequence'; readonly opcode?: number; readonly isRunning: boolean };

type Reading = (args: unknown[]) => CommandNews;

const DISPATCHER: Readonly<Record<string, Reading>> = {
  OpCodeDispatched: ([opcode]) => ({ kind: 'dispatched', opcode: Number(opcode) }),
  OpCodeCompleted: ([opcode]) => ({ kind: 'answered', opcode: Number(opcode), status: 'OK' }),
  OpCodeError: ([opcode, error]) => ({ kind: 'answered', opcode: Number(opcode), status: failureIn(error) }),
  InvalidCommand: ([opcode]) => ({ kind: 'refused', opcode: Number(opcode), status: 'INVALID_OPCODE' }),
  TooManyCommands: ([opcode]) => ({ kind: 'refused', opcode: Number(opcode), status: 'BUSY' }),
  CommandDroppedQueueOverflow: ([opcode]) => ({ kind: 'refused', opcode: Number(opcode), status: 'BUSY' }),
};

const ended: Reading = () => ({ kind: 'sequence', isRunning: false });

const SEQUENCER: Readonly<Record<string, Reading>> = {
  CS_SequenceLoaded: () => ({ kind: 'sequence', isRunning: true }),
  CS_CommandComplete: ([, , opcode]) => ({ kind: 'sequence', opcode: Number(opcode), isRunning: true }),
  CS_CommandError: ([, , opcode]) => ({ kind: 'sequence', opcode: Number(opcode), isRunning: false }),
  CS_SequenceComplete: ended,
  CS_SequenceCanceled: ended,
  CS_SequenceTimeout: ended,
  // F´ also loads a sequence to validate it.
  CS_SequenceValid: ended,
};

function failureIn(error: unknown): CommandStatus {
  return typeof error === 'string' && error !== 'OK' ? (error as CommandStatus) : 'EXECUTION_ERROR';
}

/** Gives a function that reads an event of this vehicle, if it says anything about commands. */
export function commandNewsOf(dictionary: Dictionary): (event: EventRecord) => CommandNews | undefined {
  const readings = new Map([
    ...eventsBeside(dictionary, 'OpCodeCompleted').map(({ name }) => [name, DISPATCHER[memberOf(name)]] as const),
    ...eventsBeside(dictionary, 'CS_SequenceComplete').map(({ name }) => [name, SEQUENCER[memberOf(name)]] as const),
  ]);
  return ({ name, args }) => readings.get(name)?.(Object.values(args));
}
