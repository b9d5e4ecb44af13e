import type { Topology } from '../../framework/topology/model.js';
import { describeTopology } from '../console/description.js';
import type { RecordOptions } from '../recording/options.js';
import { recordRun, type RunRecorder, type RunToRecord } from '../recording/record-run.js';
import type { WatchedRun } from './watch/watched-run.js';

/** Begins the recording of `tprime run`. Under `--watch`, each run after the first adds to the same one. */
export async function recordTopology(
  topology: Topology,
  options: RecordOptions,
  run: Omit<RunToRecord, 'instances' | 'console'>,
  watched: WatchedRun | undefined,
): Promise<RunRecorder> {
  const chosen = watched?.brief.hasRecording ? { ...options, recordAppend: true, recordOverwrite: false } : options;
  const recorder = await recordRun(chosen, {
    ...run,
    instances: topology.instances,
    console: describeTopology(topology),
  });
  watched?.beganRecording();
  return recorder;
}
