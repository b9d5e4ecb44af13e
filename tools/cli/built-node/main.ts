// What a built executable runs.

import { wantsColour } from '../../../framework/io/colour.js';
import { unpackDescription } from '../../build/packed-description.js';
import { unpack, type PackedPlan } from '../../build/packed-plan.js';
import { serveControl, type ControlServer } from '../../console/control/server.js';
import { viewOfFeed } from '../../console/feed-view.js';
import type { Description } from '../../console/protocol.js';
import { Feed } from '../../launch/feed.js';
import { LineOutput } from '../../launch/process/line-output.js';
import { EXIT, onStopSignal } from '../../launch/process/process-end.js';
import type { RunRecorder } from '../../recording/record-run.js';
import { printWarnings } from '../output/faults.js';
import { runProgram } from '../program.js';
import { exitStatus, runFor } from '../run-for.js';
import { runHere } from '../run-here.js';
import { checkRecordOptions } from '../record-options.js';
import { readArguments, usageOf } from './arguments.js';

export { LooseText } from '../../../framework/topology/input/loose-text.js';

/** `onReady` is called once the instances are made, and before any of them has a cycle to keep. */
export function runBuiltNode(packed: PackedPlan, description: string, onReady: () => void): Promise<void> {
  return runProgram(async () => {
    const options = readArguments();
    if (options.help) {
      process.stdout.write(usageOf(packed.name));
      return EXIT.clean;
    }
    checkRecordOptions(options);
    const { json = false, telemetry } = options;
    const { plan, faults } = unpack(packed, options);
    const feed = new Feed(plan.directory);
    let control: ControlServer | undefined;
    if (options.control !== undefined) {
      const view = viewOfFeed(unpackDescription(description) as Description, [plan.name], feed);
      control = await serveControl(view, options.control);
    }
    let recorder: RunRecorder | undefined;
    if (options.record !== undefined) {
      const { recordRun } = await import('../../recording/record-run.js');
      const run = { plans: [plan], console: unpackDescription(description) as Description };
      recorder = await recordRun(options, run).catch(async (error: unknown) => {
        await control?.close();
        throw error;
      });
    }
    const output = new LineOutput(json, () => void node.stop());
    output.neverBlock();
    printWarnings(faults.warnings);
    onStopSignal(() => void node.stop());
    const format = { json, telemetry, nodeWidth: 0, colour: wantsColour(process.stdout) };
    const node = runHere(plan, feed, output, format, { prepare: (runtime) => recorder?.attach(runtime, plan) });
    onReady();
    if (control) void node.started.then(control.open);
    const outcome = await runFor(node, options.for);
    await Promise.all([control?.close(), recorder?.close()]);
    return exitStatus(outcome, output);
  });
}
