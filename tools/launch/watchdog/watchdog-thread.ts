// The watchdog's own thread. Its function is passed on as text, so that it also runs from a built node, which is one file.

export interface WatchdogSettings {
  /** The node counts its beats in the first cell, and sets the second to 1 while it can be debugged. */
  readonly cells: Int32Array;
  readonly node: string;
  readonly beatMs: number;
  readonly reportMs: number;
  readonly stopMs: number;
  readonly hangMs: number | undefined;
  /** The process id of its supervisor, if it has one. */
  readonly supervisor: number | undefined;
  /** Evaluated inside the stuck code, it gives that code's place. */
  readonly probe: string;
}

/** It may use nothing from outside itself. */
export function watchdogThread(require: NodeJS.Require): void {
  const thread = require('node:worker_threads') as typeof import('node:worker_threads');
  const { write } = require('node:fs') as typeof import('node:fs');
  const { cells, node, beatMs, reportMs, stopMs, hangMs, supervisor, probe } = thread.workerData as WatchdogSettings;
  const PATIENCE_MS = 500;
  /** For the probe, which may have to read source maps. */
  const PROBE_MS = 5000;
  let beats = -1;
  // Its own beats are counted, not time, so that a pause of the whole process counts for nothing.
  let stuckMs = 0;
  let toldToStop: { readonly by: string; waitedMs: number } | undefined;
  let report: Promise<string> | undefined;
  let ending = false;

  /** The main thread may be inside a system call, and the terminal may be paused. */
  function patiently(work: (done: (result: string) => void) => void, ms = PATIENCE_MS): Promise<string> {
    return new Promise((resolve) => {
      setTimeout(resolve, ms, '');
      work(resolve);
    });
  }

  const say = (text: string): Promise<string> => patiently((done) => write(2, `tprime: ${text}\n`, () => done('')));

  async function findPlace(): Promise<string> {
    if (!process.features.inspector) return '';
    const { Session } = require('node:inspector') as typeof import('node:inspector');
    const session = new Session();
    session.connectToMainThread();
    const evaluate = (expression: string, ms?: number): Promise<string> =>
      patiently(
        (done) =>
          session.post('Runtime.evaluate', { expression }, (error, answer) =>
            done(error ? '' : String(answer.result.value ?? '')),
          ),
        ms,
      );
    const canBeInterrupted = (await evaluate('true')) === 'true';
    const place = canBeInterrupted ? await evaluate(probe, PROBE_MS) : '';
    session.disconnect();
    return place;
  }

  async function reportStuck(): Promise<string> {
    const seconds = stuckMs / 1000;
    const place = await findPlace();
    const frames = place === '' ? [] : place.split('\n').map((frame) => `\n    ${frame}`);
    await say(`the node ${node} has been stuck for ${seconds} s${frames.join('')}`);
    return place;
  }

  async function end(why: string): Promise<void> {
    ending = true;
    report ??= reportStuck();
    await report;
    await say(`ending the stuck node ${node}, ${why}`);
    process.kill(process.pid, 'SIGKILL');
  }

  function check(): void {
    if (supervisor !== undefined && process.ppid !== supervisor)
      toldToStop ??= { by: 'its supervisor is gone', waitedMs: 0 };
    if (toldToStop) toldToStop.waitedMs += beatMs;
    if (Atomics.load(cells, 0) !== beats) {
      const ms = stuckMs;
      void report?.then((place) => thread.parentPort!.postMessage({ ms, place }));
      beats = Atomics.load(cells, 0);
      stuckMs = 0;
      report = undefined;
      return;
    }
    stuckMs += beatMs;
    const isDebugged = Atomics.load(cells, 1) === 1;
    if (ending) return;
    if (toldToStop && Math.min(stuckMs, toldToStop.waitedMs) >= stopMs) void end(`since ${toldToStop.by}`);
    else if (isDebugged) return;
    else if (hangMs !== undefined && stuckMs >= hangMs) void end(`after timeouts.hangMs of ${hangMs} ms`);
    else if (stuckMs >= reportMs) report ??= reportStuck();
  }

  /** Node gives signals only to the main thread, where a stuck node never sees them. Its own listener works here too. */
  function listenForSignals(): void {
    const { startListeningIfSignal } = require('internal/process/signal') as {
      startListeningIfSignal: (name: string) => void;
    };
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      startListeningIfSignal(signal);
      process.on(signal, () => (toldToStop ??= { by: `it got ${signal}`, waitedMs: 0 }));
    }
  }

  setInterval(check, beatMs);
  try {
    listenForSignals();
  } catch {
    void say(`on this version of Node, only timeouts.hangMs or SIGKILL can end the node ${node} if it hangs`);
  }
}
