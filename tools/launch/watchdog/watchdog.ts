import { escapeControls } from '../../../framework/io/index.js';
import { userFrames } from '../../../framework/runtime/stacks.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import { isBeingDebugged } from '../inspect.js';
import { complain } from '../process/complain.js';
import { giveLastChance } from '../process/last-chance.js';
import { flushOutputNow } from '../process/unblocked-output.js';
import { watchdogThread, type WatchdogSettings } from './watchdog-thread.js';

const BEAT_MS = 250;
const REPORT_MS = 3000;
const PROBE = 'tprime.findStuckCode';

interface Stall {
  readonly ms: number;
  /** The user's frames, one to a line, or nothing if they could not be found. */
  readonly place: string;
}

/** The watchdog's thread has this run in the middle of the stuck code. */
function findStuckCode(): string {
  flushOutputNow();
  giveLastChance();
  return userFrames(new Error().stack ?? '')
    .map(escapeControls)
    .join('\n');
}

/**
 * Watches this process's event loop from another thread. It reports a loop that is stuck, and ends the process if that
 * keeps it from stopping or lasts for `timeouts.hangMs`. `onResumed` is called when a loop that was reported runs again.
 */
export function startWatchdog(
  { name, timeouts }: NodePlan,
  onResumed: (stall: Stall) => void,
  supervisor?: number,
): void {
  const cells = new Int32Array(new SharedArrayBuffer(8));
  const beat = (): void => {
    Atomics.add(cells, 0, 1);
    Atomics.store(cells, 1, Number(isBeingDebugged()));
  };
  // Twice in each of the thread's periods, so that it never finds a healthy node without a beat.
  setInterval(beat, BEAT_MS / 2).unref();
  beat();
  Object.defineProperty(globalThis, Symbol.for(PROBE), { value: findStuckCode });

  const settings: WatchdogSettings = {
    cells,
    node: name,
    beatMs: BEAT_MS,
    reportMs: REPORT_MS,
    stopMs: Math.max(timeouts.stopMs, 2 * BEAT_MS),
    hangMs: timeouts.hangMs,
    supervisor,
    probe: `globalThis[Symbol.for('${PROBE}')]()`,
  };
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const thread = new Worker(`(${watchdogThread.toString()})(require)`, {
    eval: true,
    workerData: settings,
    execArgv: ['--expose-internals'],
    env: {},
    resourceLimits: { maxYoungGenerationSizeMb: 1 },
    name: 'tprime watchdog',
  });
  thread.on('message', onResumed);
  thread.on('error', (error) =>
    complain(`a hang of the node ${name} may go unnoticed, since its watchdog failed: ${error.message}`),
  );
  thread.unref();
}
