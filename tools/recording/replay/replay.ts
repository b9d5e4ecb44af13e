// Runs today's code on the journals of a recording.

import { isDeepStrictEqual } from 'node:util';
import { describeWire } from '../../../config/wire-profiles.js';
import { readBatch } from '../../../framework/runtime/journal/batch-reader.js';
import { describeError } from '../../../framework/runtime/stacks.js';
import type { Instance, Topology } from '../../../framework/topology/model.js';
import type { GapRecord } from '../records.js';
import { secretsOf } from '../secrets.js';
import { chooseInstances } from './choose.js';
import { Findings, type ReplayObserver } from './findings.js';
import { InstanceReplay } from './instance-replay.js';
import { readLayout, type Layout } from './layout.js';
import { Life } from './life.js';
import { forbidSockets } from './no-sockets.js';
import { ReplayOver } from './replay-boundary.js';
import type { ReplayReport } from './report.js';

export interface ReplayOptions {
  /** Names or patterns. Default: all that were recorded. */
  readonly instances?: readonly string[] | undefined;
  /** Patterns for the instances and members whose outputs are not compared. */
  readonly ignore?: readonly string[] | undefined;
  readonly observer?: ReplayObserver;
}

export interface Batch {
  readonly node: string;
  /** The description of its journal. */
  readonly description: unknown;
  readonly bytes: Uint8Array;
}

/** A recording's journals: their descriptions, and then their batches and the gaps among them, in order. */
interface Journals {
  readonly descriptions: readonly unknown[];
  readonly parts: Iterable<Batch | GapRecord> | AsyncIterable<Batch | GapRecord>;
}

const START_IS_GONE =
  "the start of that life is not in the recording, so the instance's state is unknown. " +
  'Give every file of the run, or record with a larger --record-total';

class Replay {
  readonly findings: Findings;
  readonly #instances: ReadonlyMap<string, Instance>;
  /** By node: its latest life, and how many it has had. */
  readonly #lives = new Map<string, { readonly life: Life; readonly count: number }>();

  constructor(
    descriptions: readonly unknown[],
    private readonly topology: Topology,
    private readonly options: ReplayOptions,
  ) {
    const recorded = descriptions.flatMap((description) => readLayout(description).instances);
    const { instances, notes } = chooseInstances(recorded, topology, options.instances ?? []);
    this.#instances = new Map(instances.map((instance) => [instance.name, instance]));
    const secrets = secretsOf(topology.instances);
    this.findings = new Findings([...this.#instances.keys()], (text) => secrets.hideInText(text));
    for (const note of notes) this.findings.addNote(note);
  }

  async takeBatch({ node, description, bytes }: Batch): Promise<void> {
    const layout = readLayout(description);
    if (!layout.instances.some(({ name }) => this.#instances.has(name))) return;
    let batch: ReturnType<typeof readBatch>;
    try {
      batch = readBatch(bytes);
    } catch {
      return this.takeGap({ kind: 'gap', node, cause: 'damaged', text: 'A batch of the journal is damaged.' });
    }
    const { life: id, number, entries } = batch;
    const latest = this.#lives.get(node);
    if (latest?.life.id === id && number > 0) return latest.life.take(number, entries);

    await latest?.life.finish();
    const count = (latest?.count ?? 0) + 1;
    const life = new Life(id, layout, (name) => this.#begin(name, node, count, layout));
    this.#lives.set(node, { life, count });
    if (number > 0) {
      const place = { node, life: count, timeMs: entries[0]?.timeMs ?? NaN };
      for (const { name } of layout.instances)
        if (this.#isWanted(name)) this.findings.addGap({ instance: name, ...place, reason: START_IS_GONE });
    }
    return life.take(number, entries);
  }

  takeGap({ node, cause, text }: GapRecord): void {
    this.findings.addNote(text);
    if (cause !== 'dropped' && cause !== 'damaged') return;
    for (const [name, { life }] of this.#lives)
      if (node === '' || node === name) life.possibleGap = `the last records of that life were ${cause}`;
  }

  async finish(): Promise<void> {
    for (const { life } of this.#lives.values()) await life.finish();
  }

  #isWanted(name: string): boolean {
    return this.#instances.has(name) && !this.findings.differs(name);
  }

  #begin(name: string, node: string, life: number, layout: Layout): InstanceReplay | undefined {
    if (!this.#isWanted(name)) return undefined;
    const { findings } = this;
    const today = this.#instances.get(name)!;
    const recorded = layout.instances.find((instance) => instance.name === name)!;
    const plan = this.topology.nodes.find((candidate) => candidate.name === today.node)!;
    const type = today.component.definition.spec.name;
    if (type !== recorded.type) findings.addNote(`${name} was a ${recorded.type}, and is now a ${type}.`);
    if (!isDeepStrictEqual({ ...plan.wire }, layout.wire))
      findings.addNote(`The wire profile was ${describeWire(layout.wire)}, and is now ${describeWire(plan.wire)}.`);
    const trial = { instance: { ...today, node }, recorded, life, ignore: this.options.ignore ?? [], findings };
    return new InstanceReplay(trial, plan, this.options.observer);
  }
}

/** Throws a UsageError if the instances cannot be replayed at all. */
export async function replayJournals(
  { descriptions, parts }: Journals,
  topology: Topology,
  options: ReplayOptions = {},
): Promise<ReplayReport> {
  const replay = new Replay(descriptions, topology, options);
  const { findings } = replay;
  // A component may leave a rejected request unhandled, as it did when it was recorded.
  const noteRejection = (error: unknown): void => {
    if (!(error instanceof ReplayOver)) findings.addFailure(`unhandled: ${describeError(error)}`);
  };
  process.on('unhandledRejection', noteRejection);
  const allowSockets = forbidSockets();
  try {
    for await (const part of parts) {
      if ('bytes' in part) await replay.takeBatch(part);
      else replay.takeGap(part);
      if (findings.isSettled) break;
    }
    await replay.finish();
  } finally {
    allowSockets();
    process.off('unhandledRejection', noteRejection);
  }
  return findings.report;
}
