import { CommanderError, type Command } from 'commander';
import { describeError } from '../../framework/runtime/reporter.js';
import { TopologyError } from '../../framework/topology/fault.js';
import { messageOf } from '../../framework/types/errors.js';
import { printFaults } from '../output/faults.js';
import { complain } from '../output/terminal.js';
import { UsageError } from '../usage-error.js';
import { EXIT, endProcess } from './process-end.js';

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.clean : EXIT.usage;
  if (error instanceof TopologyError) printFaults(error.faults);
  else complain(error instanceof UsageError ? messageOf(error) : describeError(error));
  return error instanceof TopologyError || error instanceof UsageError ? EXIT.usage : EXIT.failure;
}

function takeOverExits(command: Command): void {
  command.showHelpAfterError('(add --help for usage)').exitOverride().commands.forEach(takeOverExits);
}

/** Runs the command line, and turns whatever is thrown into a message and an exit status. */
export async function runProgram(program: Command): Promise<void> {
  // A reader that leaves early, as `head` does, is not an error.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  takeOverExits(program);
  try {
    await program.parseAsync();
  } catch (error) {
    endProcess(report(error));
  }
}
