// What a built executable runs.

import { Command } from 'commander';
import { VERSION } from '../../config/version.js';
import { wantsColour } from '../../framework/io/colour.js';
import { addRunningOptions, type RunningOptions } from '../cli/options.js';
import { endProcess, onStopSignal } from '../cli/process-end.js';
import { runProgram } from '../cli/program.js';
import { exitStatus, runFor } from '../cli/run-for.js';
import { printWarnings } from '../output/faults.js';
import { LineOutput } from '../output/line-output.js';
import { hostNode } from '../supervisor/hosted-node.js';
import { unpack, type PackedPlan } from './packed-plan.js';

export { LooseText } from '../../framework/topology/input/loose-text.js';

export function runBuiltNode(packed: PackedPlan): Promise<void> {
  const program = new Command(packed.name).description(`The node ${packed.name}, built with tprime.`).version(VERSION);
  addRunningOptions(program).action(async (options: RunningOptions) => {
    const { json = false, telemetry } = options;
    const { plan, faults } = unpack(packed, options);
    printWarnings(faults.warnings);
    const output = new LineOutput(json, () => void node.stop());
    onStopSignal(() => void node.stop());
    const node = hostNode(plan, {
      output,
      format: { json, telemetry, nodeWidth: 0, colour: wantsColour(process.stdout) },
    });
    endProcess(exitStatus(await runFor(node, options.for), output));
  });
  return runProgram(program);
}
