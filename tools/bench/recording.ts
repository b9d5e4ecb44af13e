import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { openRecording } from '../recording/reader/recording.js';
import { callsIn } from '../recording/replay/calls.js';
import { TPRIME, freePorts } from './children.js';
import { compared, figureOf, interleave, requireThat, type Row } from './measure.js';

const ROUNDS = 3;
const RECORDED_CALLS = 1_000_000;
const UNRECORDED_CALLS = 20_000_000;
const TARGET = { atLeast: 0.2 };

interface Trial {
  readonly calls: number;
  readonly emits?: boolean;
  /** With a second node, each runs in a child process and the supervisor writes the file. */
  readonly isChild?: boolean;
  /** The calls go through the queue of an active component. */
  readonly isQueued?: boolean;
  readonly recording?: string;
}

async function topologyFor({ calls, emits = false, isChild, isQueued }: Trial): Promise<object> {
  const [port] = await freePorts(1);
  return {
    name: 'Recording',
    components: [fileURLToPath(new URL('recording-load.js', import.meta.url))],
    instances: {
      source: isQueued
        ? { type: 'Bench.PacedSource', node: 'busy', config: { calls } }
        : { type: 'Bench.Source', node: 'busy', config: { calls, emits } },
      sink: { type: isQueued ? 'Bench.QueuedSink' : 'Bench.Sink', node: 'busy' },
      other: { type: 'Bench.Sink', node: isChild ? 'idle' : 'busy' },
    },
    connections: ['source.reading -> sink.reading'],
    links: isChild ? [{ between: ['idle', 'busy'], tcp: { host: '127.0.0.1', port } }] : [],
  };
}

/** Gives the milliseconds that the calls took. */
async function run(folder: string, trial: Trial): Promise<number> {
  const file = join(folder, 'topology.json');
  writeFileSync(file, JSON.stringify(await topologyFor(trial)));
  const flags = trial.recording === undefined ? [] : ['--record', trial.recording, '--record-overwrite'];
  const args = [TPRIME, 'run', file, '--json', ...flags];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  let ms = NaN;
  for await (const line of createInterface(child.stdout)) {
    const record = JSON.parse(line) as { name: string; args: { ms: number } };
    if (record.name !== 'source.Done') continue;
    ms = record.args.ms;
    child.kill('SIGINT');
  }
  await closed;
  requireThat(ms > 0, 'the run did not finish its calls');
  return ms;
}

async function countCallsIn(file: string): Promise<number> {
  const recording = await openRecording([file]);
  let calls = 0;
  for await (const batch of recording.read({ kinds: ['journal'] })) {
    for (const { record, description } of batch) {
      if (record.kind === 'journal') calls += [...callsIn(record.bytes, description.journals[record.node])].length;
    }
  }
  await recording.close();
  return calls;
}

/** Calls between two components under `tprime run`, with and without `--record`. Every call must be in the file. */
export async function measureRecording(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'tprime-bench-'));
  const recording = join(folder, 'run.mcap');

  async function millionsEachSecond(kind: Pick<Trial, 'isChild' | 'isQueued'>): Promise<number> {
    const ms = await run(folder, { ...kind, calls: RECORDED_CALLS, recording });
    const found = await countCallsIn(recording);
    requireThat(found === RECORDED_CALLS, `${found} of ${RECORDED_CALLS} calls were recorded`);
    return RECORDED_CALLS / ms / 1000;
  }

  async function unrecordedNanoseconds(emits: boolean): Promise<number> {
    return (1e6 * (await run(folder, { calls: UNRECORDED_CALLS, emits }))) / UNRECORDED_CALLS;
  }

  try {
    const rounds = await interleave(ROUNDS, {
      here: () => millionsEachSecond({}),
      child: () => millionsEachSecond({ isChild: true }),
      queued: () => millionsEachSecond({ isQueued: true }),
      off: () => unrecordedNanoseconds(false),
      emit: () => unrecordedNanoseconds(true),
    });
    return [
      { name: 'Calls recorded, one node', unit: 'M/s', measured: figureOf(rounds.here), target: TARGET },
      { name: 'Calls recorded, from a child node', unit: 'M/s', measured: figureOf(rounds.child), target: TARGET },
      { name: 'Queued calls recorded', unit: 'M/s', measured: figureOf(rounds.queued), target: TARGET },
      compared('Sync call with recording off', 'ns', rounds.off, 'EventEmitter', rounds.emit, { atMost: 1 }),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
