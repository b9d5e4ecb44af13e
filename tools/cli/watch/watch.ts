import { fork, type ChildProcess } from 'node:child_process';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { systemTime } from '../../../framework/runtime/time-source.js';
import { newToken } from '../../console/guard.js';
import { packageFolder } from '../../launch/loader/package-folder.js';
import { complain } from '../../launch/process/complain.js';
import { EXIT, onStopSignal } from '../../launch/process/process-end.js';
import { shorten } from '../output/faults.js';
import { Edits } from './edits.js';
import { BRIEF_VARIABLE, type Brief, type RunNews } from './messages.js';

const POLL_MS = 200;
/** The wait between an edit and the restart, since an editor or git writes in several steps. */
const SETTLE_MS = 100;
/** How long a run may take to stop before its topology has loaded, when it has nothing to shut down. */
const STOP_WHILE_LOADING_MS = 2000;

/** This command line again, in a child process. */
class Run {
  /** Set once it has ended. */
  status: number | undefined;
  isLoaded = false;
  #stopMs = STOP_WHILE_LOADING_MS;
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;

  constructor(brief: Brief, onNews: (news: RunNews) => void) {
    const env = { ...process.env, [BRIEF_VARIABLE]: JSON.stringify(brief) };
    const child = fork(join(packageFolder(), 'bin/tprime.js'), process.argv.slice(2), { env });
    this.#child = child;
    child.on('message', (news: RunNews | null) => {
      if (news?.kind === 'loaded') {
        this.isLoaded = true;
        this.#stopMs = news.stopMs;
      }
      if (news) onNews(news);
    });
    child.on('error', (error) => complain(`the run failed: ${error.message}`));
    this.#ended = new Promise((resolve) =>
      child.once('close', (code, signal) => {
        // A signal that comes before it listens for any ends it at once, with nothing running.
        const wasInterrupted = signal === 'SIGTERM' || signal === 'SIGINT';
        this.status = code ?? (wasInterrupted ? EXIT.clean : EXIT.failure);
        resolve();
      }),
    );
  }

  /** Resolves to its exit status. */
  async stop(): Promise<number> {
    this.#child.kill('SIGTERM');
    const timer = systemTime.after(this.#stopMs, () => {
      complain(`the run did not stop within ${this.#stopMs} ms, and was killed`);
      this.#child.kill('SIGKILL');
    });
    await this.#ended;
    timer.cancel();
    return this.status!;
  }
}

/** Runs the topology again whenever one of its files is edited, until a signal comes. */
export async function watch(file: string, endsByItself: boolean): Promise<number> {
  const edits = new Edits();
  const interruption = new AbortController();
  const isInterrupted = (): boolean => interruption.signal.aborted;
  onStopSignal(() => interruption.abort());
  let brief: Brief = { watcher: process.pid, token: newToken() };

  function hear(news: RunNews): void {
    if (news.kind === 'files') for (const used of news.files) edits.add(resolve(used));
    if (news.kind === 'console') brief = { ...brief, consolePort: news.port };
    if (news.kind === 'recording') brief = { ...brief, hasRecording: true };
  }

  /** Gives undefined if it is time to exit instead. */
  async function nextEdit(run: Run): Promise<string | undefined> {
    let isWaiting = false;
    while (!isInterrupted()) {
      const edited = edits.find();
      if (edited !== undefined) return edited;
      if (run.status !== undefined && !isWaiting) {
        // Its output's reader has left, or it was sent a signal.
        if (run.status === EXIT.clean && run.isLoaded && !endsByItself) return undefined;
        if (!run.isLoaded) edits.awaitNewFiles(dirname(resolve(file)));
        complain('waiting for an edit');
        isWaiting = true;
      }
      await delay(POLL_MS);
    }
    return undefined;
  }

  edits.add(resolve(file));
  while (!isInterrupted()) {
    edits.begin();
    const run = new Run(brief, hear);
    const edited = await nextEdit(run);
    if (edited === undefined) return run.status === undefined ? run.stop() : EXIT.clean;
    complain(`${shorten(edited)} has changed; restarting`);
    await Promise.all([run.stop(), delay(SETTLE_MS)]);
  }
  return EXIT.clean;
}
