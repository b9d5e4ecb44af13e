import type { Dictionary, Thresholds } from '../../../framework/dictionary/dictionary.js';
import { wantsColour } from '../../../framework/io/colour.js';
import type { GroundView } from '../../console/ground-view.js';
import { NODE, Station } from '../../ground/station.js';
import type { ShownChannel } from '../../launch/channel-display.js';
import { complain } from '../../launch/process/complain.js';
import { LineOutput, errorOutput } from '../../launch/process/line-output.js';
import { EXIT, onStopSignal } from '../../launch/process/process-end.js';
import type { Access } from '../access.js';
import { openDictionary } from '../open-dictionary.js';
import { printRecords } from '../output/print-records.js';
import { exitStatus, runFor } from '../run-for.js';
import { checkRecordOptions } from '../record-options.js';
import type { GroundFlags } from './options.js';
import { prepareTasks, runTasks, type Task } from './tasks.js';

/**
 * An operator's command that cannot leave within this time is refused, so that it neither holds up an urgent one nor
 * runs late.
 */
const OPERATOR_MS = 5000;

/** What has been opened, to be closed in the reverse order. */
type Closers = (() => unknown)[];

const byName = <T extends { readonly name: string }>(entries: readonly T[]): [string, T][] =>
  entries.map((entry) => [entry.name, entry]);

/** The dictionary's channels, with each limit as a plain number. That is exact enough to colour a value by. */
function shownChannels({ channels }: Dictionary): (ShownChannel & { readonly name: string })[] {
  const rounded = (thresholds: Thresholds = {}): Record<string, number> =>
    Object.fromEntries(Object.entries(thresholds).map(([level, value]) => [level, Number(value)]));
  return channels.all.map(({ limits, ...channel }) =>
    limits ? { ...channel, limits: { low: rounded(limits.low), high: rounded(limits.high) } } : channel,
  );
}

async function viewOf(station: Station): Promise<GroundView> {
  const { viewOfGround } = await import('../../console/ground-view.js');
  const { dictionary, feed } = station;
  return viewOfGround({
    name: dictionary.name,
    node: NODE,
    channels: byName(shownChannels(dictionary)),
    commands: byName(dictionary.commands.all),
    feed,
    link: station.linkText,
    isLinkUp: () => station.isLinkUp,
    command: (name, args) => station.command(name, args, { leavesWithinMs: OPERATOR_MS }),
  });
}

async function openAccess(station: Station, flags: GroundFlags, closers: Closers): Promise<Access> {
  if (flags.console === undefined && flags.control === undefined) return {};
  const { serveView } = await import('../access.js');
  const view = await viewOf(station);
  const { control, page } = await serveView(view, { controlPath: flags.control, consolePort: flags.console });
  closers.push(() => {
    view.close();
    return Promise.all([control?.close(), page?.close()]);
  });
  return { control, page };
}

async function record(station: Station, flags: GroundFlags, closers: Closers): Promise<void> {
  const { recordFeed } = await import('../../recording/record-feed.js');
  const { name, wire, events, commands } = station.dictionary;
  const channels = shownChannels(station.dictionary);
  const members = { events: [...events.all, ...station.ownEvents], channels, commands: commands.all };
  const recorder = await recordFeed(station.feed, { name, node: NODE, wire, ...members }, flags);
  closers.push(() => recorder.close());
  station.observer = {
    command: (command, args) => recorder.command(command, args),
    link: (state) => recorder.link('vehicle', state),
  };
}

async function operate(station: Station, tasks: Task[], flags: GroundFlags, output: LineOutput): Promise<number> {
  const endsWithTasks = tasks.length > 0 && (flags.for ?? flags.console ?? flags.control) === undefined;
  const working = runTasks(tasks).finally(() => {
    if (endsWithTasks) void station.stop();
  });
  const running = { started: Promise.resolve(true), stopped: station.stopped, stop: () => station.stop() };
  const status = exitStatus(await runFor(running, flags.for), output);
  const allSucceeded = await working;
  if (station.counts.packets === 0) complain(`no packet came from the vehicle (${station.linkText})`);
  return allSucceeded ? status : EXIT.failure;
}

export async function ground(file: string, flags: GroundFlags): Promise<number> {
  const { json = false, telemetry } = flags;
  checkRecordOptions(flags);
  // Until something runs there is nothing to stop.
  let stop = (): unknown => process.exit(EXIT.clean);
  onStopSignal(() => stop());
  const output = new LineOutput(json, () => stop());
  output.neverBlock();

  const station = await Station.prepare(openDictionary(file, flags), flags, (option) => `--${option}`);
  const tasks = await prepareTasks(station, flags);
  const closers: Closers = [];
  try {
    const { control, page } = await openAccess(station, flags, closers);
    if (flags.record !== undefined) await record(station, flags, closers);
    const printed = { node: NODE, channels: byName(shownChannels(station.dictionary)) };
    const format = { json, telemetry, nodeWidth: 0, colour: wantsColour(process.stdout) };
    closers.push(printRecords(station.feed, printed, output, format));
    stop = () => station.stop();
    await station.start();
    control?.open(true);
    const notices = json ? errorOutput : output;
    if (page) notices.write(`Console: ${page.url}\n`);
    return await operate(station, tasks, flags, output);
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
