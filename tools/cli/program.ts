import { reasonOf } from '../../components/os/disk/disk-errors.js';
import { errorCode } from '../../components/os/error-code.js';
import { describeError } from '../../framework/runtime/stacks.js';
import { TopologyError } from '../../framework/topology/fault.js';
import { messageOf } from '../../framework/types/errors.js';
import { complain } from '../launch/process/complain.js';
import { EXIT, endProcess } from '../launch/process/process-end.js';
import { UsageError } from '../launch/usage-error.js';
import { printFaults } from './output/faults.js';

function report(error: unknown): number {
  if (error instanceof TopologyError) printFaults(error.faults);
  else complain(error instanceof UsageError ? messageOf(error) : describeError(error));
  return error instanceof TopologyError || error instanceof UsageError ? EXIT.usage : EXIT.failure;
}

/** Ends the process with the status that `main` gives, or with a message for whatever it throws. */
export async function runProgram(main: () => Promise<number>): Promise<void> {
  let outputWasLost = false;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error) => {
    // A reader that leaves early, as `head` does, is not an error.
    if (outputWasLost || errorCode(error) === 'EPIPE') return;
    outputWasLost = true;
    complain(`cannot write the output: ${reasonOf(error)}`);
  });
  process.on('exit', (status) => {
    if (outputWasLost && status === EXIT.clean) process.exitCode = EXIT.failure;
  });
  endProcess(await main().catch(report));
}
