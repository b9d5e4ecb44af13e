import { wantsColour } from '../../../framework/io/colour.js';
import { escapeControls } from '../../../framework/io/index.js';
import { timeFromEpochMicroseconds } from '../../../framework/types/time.js';
import type { Stretch } from '../../recording/playback/survey.js';
import type { Recording } from '../../recording/reader/recording.js';
import { ReadingProgress } from '../output/progress.js';
import { clockOf, nodeWidthFor, type OutputOptions } from '../output/record-lines.js';
import { readWithCalls, type Shown } from './calls.js';
import { choiceOf, type Choice } from './choice.js';
import { CsvPrinter } from './csv.js';
import { LinePrinter } from './lines.js';
import type { ReplayOptions } from './options.js';
import { PatientOutput } from './patient-output.js';
import type { Outputs, Printer } from './printer.js';

const BATCH_CHARACTERS = 64 * 1024;
/** What a search has found is shown at least this often. */
const FLUSH_MS = 200;

/** Where a recording is printed to. */
interface Destination extends Outputs {
  readonly size: number;
  readonly isClosed: boolean;
  flush(): Promise<void>;
}

function formatOf({ description }: Recording, { json = false, telemetry }: ReplayOptions): OutputOptions {
  const { allNodes, simulated } = description;
  const nodeWidth = nodeWidthFor(allNodes);
  return { json, telemetry, nodeWidth, colour: wantsColour(process.stdout), utc: simulated };
}

function isChosen({ record }: Shown, { hasName, hasNode }: Choice): boolean {
  if (record.kind === 'gap') return record.node === '' || hasNode(record.node);
  if (!hasNode(record.node)) return false;
  if (record.kind === 'supervision') return hasName(record.event.name);
  return 'name' in record ? hasName(record.name) : true;
}

/** Prints the chosen part of a recording. Its gaps are named on standard error, in their places. */
export async function printRecording(
  recording: Recording,
  stretch: Stretch,
  options: ReplayOptions,
  output: Destination = new PatientOutput(),
): Promise<void> {
  const { description } = recording;
  const warn = (message: string): void => output.errors.write(`tprime: ${escapeControls(message)}\n`);
  const progress = new ReadingProgress(recording.totalBytes);
  let flushedAt = performance.now();

  async function flush(): Promise<void> {
    if (output.size > 0) progress.clear();
    await output.flush();
    flushedAt = performance.now();
  }

  function printerFor(choice: Choice): Printer {
    if (!options.csv) return new LinePrinter(options, formatOf(recording, options), output);
    const channels = description.channels.filter(({ name, node }) => choice.hasName(name) && choice.hasNode(node));
    return new CsvPrinter(channels, output.out, warn);
  }

  try {
    const choice = choiceOf(description, options, warn);
    const printer = printerFor(choice);
    const query = {
      from: stretch.start,
      to: stretch.end,
      kinds: printer.kinds,
      names: choice.hasName,
      onProgress: (bytes: number) => progress.show(bytes),
    };
    for await (const batch of readWithCalls(recording, query)) {
      for (const shown of batch) {
        if (!isChosen(shown, choice)) continue;
        const { at, record } = shown;
        if (record.kind === 'gap')
          warn(`at ${clockOf(timeFromEpochMicroseconds(at), description.simulated)}: ${record.text}`);
        else printer.add(shown);
        if (output.size >= BATCH_CHARACTERS) await flush();
      }
      if (performance.now() - flushedAt >= FLUSH_MS) await flush();
      if (output.isClosed) return;
    }
    printer.flush();
  } finally {
    progress.clear();
    await flush();
  }
}
