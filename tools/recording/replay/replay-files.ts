import type { Topology } from '../../../framework/topology/model.js';
import { openRecording, type Recording } from '../reader/recording.js';
import type { GapRecord } from '../records.js';
import { replayJournals, type Batch, type ReplayOptions } from './replay.js';
import type { ReplayReport } from './report.js';

interface FileReplayOptions extends ReplayOptions {
  readonly onProgress?: (bytesPassed: number, totalBytes: number) => void;
}

async function* partsOf(recording: Recording, options: FileReplayOptions): AsyncGenerator<Batch | GapRecord> {
  const onProgress = (bytesPassed: number): void => options.onProgress?.(bytesPassed, recording.totalBytes);
  for await (const records of recording.read({ kinds: ['journal'], onProgress })) {
    for (const { record, description } of records) {
      if (record.kind === 'gap') yield record;
      if (record.kind === 'journal') yield { ...record, description: description.journals[record.node] };
    }
  }
}

/** Replays the files of one recording, or of nodes that were recorded apart. */
export async function replayFiles(
  paths: readonly string[],
  topology: Topology,
  options: FileReplayOptions = {},
): Promise<ReplayReport> {
  const recording = await openRecording(paths);
  try {
    const descriptions = Object.values(recording.description.journals);
    return await replayJournals({ descriptions, parts: partsOf(recording, options) }, topology, options);
  } finally {
    await recording.close();
  }
}
