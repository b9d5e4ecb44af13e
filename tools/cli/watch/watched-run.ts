import type { TopologyHost } from '../../../framework/topology/host.js';
import type { Topology } from '../../../framework/topology/model.js';
import { followLoadedFiles, loadedUserFiles } from '../../launch/loader/modules.js';
import { BRIEF_VARIABLE, type Brief, type RunNews } from './messages.js';

/** On top of a node's own time to stop, for its process to exit. */
const EXIT_ALLOWANCE_MS = 2000;

/** One run under `--watch`. It tells the watcher which files it depends on. */
export class WatchedRun {
  private constructor(readonly brief: Brief) {}

  /** Undefined unless a watcher started this process. `stop` is called if the watcher dies. */
  static ofThisProcess(stop: () => void): WatchedRun | undefined {
    const text = process.env[BRIEF_VARIABLE];
    if (text === undefined || !process.send) return undefined;
    Reflect.deleteProperty(process.env, BRIEF_VARIABLE);
    const run = new WatchedRun(JSON.parse(text) as Brief);
    if (!process.connected) stop();
    process.on('disconnect', stop).channel?.unref();
    followLoadedFiles((files) => run.uses(files));
    return run;
  }

  /** A host that tells of each topology file, even one that cannot be read. */
  observing(host: TopologyHost): TopologyHost {
    return {
      ...host,
      readText: (file) => {
        this.uses([file]);
        return host.readText(file);
      },
    };
  }

  uses(files: readonly string[]): void {
    this.#tell({ kind: 'files', files });
  }

  loaded({ files, nodes }: Topology): void {
    this.uses([...files.keys(), ...loadedUserFiles()]);
    // The nodes stop one after another.
    const stopMs = nodes.reduce((sum, { timeouts }) => sum + timeouts.stopMs + EXIT_ALLOWANCE_MS, EXIT_ALLOWANCE_MS);
    this.#tell({ kind: 'loaded', stopMs });
  }

  servesConsole(url: string): void {
    this.#tell({ kind: 'console', port: Number(new URL(url).port) });
  }

  beganRecording(): void {
    this.#tell({ kind: 'recording' });
  }

  #tell(news: RunNews): void {
    // It fails only if the watcher has gone, and then this run is stopping.
    process.send!(news, () => undefined);
  }
}
