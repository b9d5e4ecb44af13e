import { complain } from '../../launch/process/complain.js';
import { EXIT } from '../../launch/process/process-end.js';
import { UsageError } from '../../launch/usage-error.js';
import { openRecording } from '../../recording/reader/recording.js';
import type { ReplayOptions } from './options.js';
import { printRecording } from './print.js';
import { stretchOf } from './times.js';

type Key = keyof ReplayOptions;

const FILTERS: readonly Key[] = ['name', 'node', 'from', 'to'];
const ONLY_WITH_INTO: readonly Key[] = ['instance', 'ignore', 'set', 'implementation', 'feature', 'platform'];
/** The options that go with each way to use a recording. Without one of these flags, it is printed. */
const MODES: readonly { readonly flag: Key; readonly others: readonly Key[] }[] = [
  { flag: 'into', others: ['json', ...ONLY_WITH_INTO] },
  { flag: 'console', others: ['from', 'to'] },
  { flag: 'csv', others: FILTERS },
];

function requireOneMode(options: ReplayOptions): void {
  const given = (Object.keys(options) as Key[]).filter((key) => options[key] !== undefined);
  const flagOf = (key: Key): string => (options[key] === false ? `--no-${key}` : `--${key}`);
  const lonely = given.find((key) => ONLY_WITH_INTO.includes(key));
  if (lonely && options.into === undefined) throw new UsageError(`${flagOf(lonely)} needs --into`);
  const mode = MODES.find(({ flag }) => given.includes(flag));
  if (!mode) return;
  const stray = given.find((key) => key !== mode.flag && !mode.others.includes(key));
  if (stray) throw new UsageError(`${flagOf(stray)} cannot go with --${mode.flag}`);
}

export async function replay(files: string[], options: ReplayOptions): Promise<number> {
  requireOneMode(options);
  const { into } = options;
  if (into !== undefined) return (await import('./into.js')).replayInto(files, { ...options, into });

  const recording = await openRecording(files);
  try {
    const stretch = stretchOf(recording, options, complain);
    if (options.console === undefined) await printRecording(recording, stretch, options);
    else await (await import('./play.js')).playRecording(recording, stretch, options.console);
  } finally {
    await recording.close();
  }
  return EXIT.clean;
}
