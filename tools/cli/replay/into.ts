import { escapeControls } from '../../../framework/io/index.js';
import type { Overrides } from '../../../framework/topology/input/overrides.js';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../launch/loader/host.js';
import { EXIT } from '../../launch/process/process-end.js';
import { replayFiles } from '../../recording/replay/replay-files.js';
import { isWhole, reportText } from '../../recording/replay/report.js';
import { ReadingProgress } from '../output/progress.js';

interface IntoOptions extends Overrides {
  /** The topology file. */
  readonly into: string;
  readonly instance?: readonly string[];
  readonly ignore?: readonly string[];
  readonly json?: boolean;
}

/** Gives 1 for a difference, and 2 if there was none but a part could not be replayed. */
export async function replayInto(files: readonly string[], options: IntoOptions): Promise<number> {
  const topology = await loadTopology(options.into, createHost(), { ...options, enforce: 'features' });
  let progress: ReadingProgress | undefined;
  const report = await replayFiles(files, topology, {
    instances: options.instance,
    ignore: options.ignore,
    onProgress(bytes, totalBytes) {
      progress ??= new ReadingProgress(totalBytes);
      progress.show(bytes);
    },
  }).finally(() => progress?.clear());
  process.stdout.write(`${options.json ? escapeControls(JSON.stringify(report)) : reportText(report)}\n`);
  if (report.differences.length > 0) return EXIT.failure;
  return isWhole(report) ? EXIT.clean : EXIT.usage;
}
