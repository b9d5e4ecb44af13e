import type { Component, EventRecord, TopologyDefinition } from '../../framework/index.js';
import { snapshot } from '../../framework/runtime/snapshot.js';
import { Faults } from '../../framework/topology/fault.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { Topology } from '../../framework/topology/model.js';
import { createHost } from '../launch/loader/host.js';
import type { ReplayObserver } from '../recording/replay/findings.js';
import { isWhole, reportText, type ReplayReport } from '../recording/replay/report.js';
import { append, type Call } from './history.js';

/** What `testReplay` runs, and what it compares. */
export interface ReplayTestOptions {
  /** The topology whose code is run. */
  readonly into: string | TopologyDefinition;
  /** Names or patterns. Default: every instance whose calls were recorded. */
  readonly instances?: readonly string[];
  /** Patterns for what is not compared, such as `thermostat.Readings`. */
  readonly ignore?: readonly string[];
  /** With false nothing is compared, and the test fails if a handler does. It is for the recording of a bug. */
  readonly compare?: boolean;
  /** Passes although gaps keep a part of the recording from being replayed. */
  readonly allowGaps?: boolean;
  /** `instance.key=value` overrides, as on the command line. */
  readonly set?: readonly string[];
  /** Implementations to choose, as on the command line. */
  readonly implementation?: readonly string[];
  /** Components to run in place of these instances. */
  readonly fakes?: Readonly<Record<string, Component>>;
}

/** What today's code did in a replay. The matchers of `tprime/testing/vitest` take it. */
export interface ReplayTest {
  readonly log: readonly EventRecord[];
  /** What has changed since the recording, such as a configuration. */
  readonly notes: readonly string[];
  eventsOf(name: string): readonly EventRecord[];
  valuesOf(channel: string): readonly unknown[];
  callsOf(output: string): readonly Call[];
}

/** A list for each member of one kind, by `instance.member`. */
function histories<T>({ instances }: Topology, group: 'events' | 'telemetry' | 'outputs'): (name: string) => T[] {
  const names = instances.flatMap(({ name, component }) =>
    Object.keys(component.definition.spec[group] ?? {}).map((member) => `${name}.${member}`),
  );
  const lists = new Map(names.map((name): [string, T[]] => [name, []]));
  return (name) => {
    const list = lists.get(name);
    if (list) return list;
    throw new Error(`The topology's ${group} do not include "${name}".${new Faults().hint(name, names)}`);
  };
}

function problemIn(report: ReplayReport, { compare = true, allowGaps = false }: ReplayTestOptions): string | undefined {
  if (report.differences.length > 0) return reportText(report);
  if (!compare && report.failures.length > 0) return `Today's code failed:\n  ${report.failures.join('\n  ')}`;
  if (isWhole(allowGaps ? { ...report, gaps: [] } : report)) return undefined;
  return `The recording cannot be replayed whole.\n${reportText(report)}`;
}

/** Runs today's code on the inputs in a recording. Rejects with the first difference from the recorded outputs. */
export async function testReplay(
  recording: string | readonly string[],
  options: ReplayTestOptions,
): Promise<ReplayTest> {
  const { into, instances, set, implementation, fakes, compare = true } = options;
  // Loaded on use, since most tests need no reader of recordings.
  const { replayFiles } = await import('../recording/replay/replay-files.js');
  const topology = await loadTopology(into, createHost(), { set, implementation, fakes, enforce: 'features' });
  const log: EventRecord[] = [];
  const eventsOf = histories<EventRecord>(topology, 'events');
  const valuesOf = histories<unknown>(topology, 'telemetry');
  const callsOf = histories<Call>(topology, 'outputs');
  const observer: ReplayObserver = {
    event(record) {
      append(log, record);
      append(eventsOf(record.name), record);
    },
    telemetry: ({ name, value }) => append(valuesOf(name), value),
    call: (output, args, portNum) => append(callsOf(output), { args: snapshot(args), portNum }),
  };
  const ignore = compare ? options.ignore : ['*'];
  const report = await replayFiles([recording].flat(), topology, { instances, ignore, observer });
  const problem = problemIn(report, options);
  if (problem !== undefined) throw new Error(problem);
  return { log, notes: report.notes, eventsOf, valuesOf, callsOf };
}
