import type { Topology } from '../../framework/topology/model.js';
import { describeTopology } from '../console/description.js';
import type { RecordOptions } from '../recording/options.js';
import { recordRun, type RunRecorder, type RunToRecord } from '../recording/record-run.js';

/** Begins the recording of `tprime run`. */
export async function recordTopology(
  topology: Topology,
  options: RecordOptions,
  run: Omit<RunToRecord, 'instances' | 'console'>,
): Promise<RunRecorder> {
  const recorder = await recordRun(options, {
    ...run,
    instances: topology.instances,
    console: describeTopology(topology),
  });
  return recorder;
}
