import type { CommandEntry, Dictionary } from '../../../framework/dictionary/dictionary.js';
import { fieldsOf } from '../../../framework/dictionary/shapes.js';
import type { CommandStatus, EventRecord } from '../../../framework/index.js';
import { messageOf } from '../../../framework/types/errors.js';
import { instanceOf, memberOf } from '../../describe/names.js';
import { Attempt } from '../attempt.js';
import { namesFile } from '../conventions.js';
import { GroundError } from '../ground-error.js';
import type { Progress } from '../progress.js';
import type { Order } from '../uplink/commands.js';
import type { DownlinkContext, DownlinkNews } from './downlink.js';

/**
 * How long to wait for `SendFile`'s answer. It comes just after the file's end, unless its event is lost or filtered
 * out.
 */
const ANSWER_MS = 3000;

interface Download {
  /** A FileDownlink's `SendFile`. */
  readonly command: CommandEntry;
  readonly source: string;
  readonly destination: string;
  /** The time allowed for each step: the command leaving, and each of the file's packets. */
  readonly withinMs: number;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

interface Fetching {
  readonly download: Download;
  readonly attempt: Attempt;
  phase: 'waiting' | 'asked' | 'receiving';
  path?: string;
}

export function sendFileArguments({
  command,
  source,
  destination,
}: Pick<Download, 'command' | 'source' | 'destination'>): object {
  const [first = 'sourceFileName', second = 'destFileName'] = Object.keys(fieldsOf(command.args));
  return { [first]: source, [second]: destination };
}

export function sendFileCommand({ commands }: Dictionary, instance: string | undefined): CommandEntry {
  return commands.get(instance === undefined ? 'SendFile' : `${instance}.SendFile`);
}

/** Asks for files one after another. The checksum decides, since F´ answers OK even for a file that it cannot open. */
export class FileFetcher {
  readonly #context: DownlinkContext;
  readonly #run: (order: Order) => Promise<CommandStatus | undefined>;
  #latest: Promise<unknown> = Promise.resolve();
  #fetching: Fetching | undefined;

  constructor(context: DownlinkContext, run: (order: Order) => Promise<CommandStatus | undefined>) {
    this.#context = context;
    this.#run = run;
  }

  /** Gives the path of the stored file. */
  fetch(download: Download): Promise<string> {
    const earlier = this.#latest;
    let answered: Promise<unknown> | undefined;
    const fetched = earlier.then(() =>
      this.#fetchOne(download, (answer) => {
        answered = answer;
      }),
    );
    // A second SendFile would wait for the first one's answer anyway, and hold up other commands meanwhile.
    this.#latest = fetched.catch(() => undefined).then(() => answered);
    return fetched;
  }

  /** Takes each of the vehicle's events. */
  note(event: EventRecord): void {
    if (!this.#fetching || this.#fetching.phase === 'waiting') return;
    const { download, attempt } = this.#fetching;
    const isFailure = event.severity === 'WARNING_HI' || memberOf(event.name) === 'DownlinkCanceled';
    if (!isFailure || instanceOf(event.name) !== instanceOf(download.command.name)) return;
    if (Object.values(event.args).some((value) => namesFile(value, download.source))) attempt.refuse(event);
  }

  /** Takes what becomes of each file that comes down, asked for or not. */
  take(news: DownlinkNews): void {
    const fetching = this.#fetching;
    if (!fetching || fetching.phase === 'waiting') return;
    const { download, attempt } = fetching;
    const isWanted = news.source === download.source && news.destination === download.destination;
    if (isWanted && news.kind === 'started') fetching.phase = 'receiving';
    // Other files may be ahead of it on the vehicle.
    attempt.expect(fetching.phase === 'receiving' ? 'its packets stopped coming' : 'it did not begin');
    if (!isWanted || fetching.phase !== 'receiving') return;
    if (news.kind === 'failed') attempt.fail('failed', news.text);
    if (news.kind === 'progress') this.#report(fetching, news.progress);
    if (news.kind === 'stored') {
      fetching.path = news.path;
      attempt.succeed();
    }
  }

  #report({ download, attempt }: Fetching, progress: Progress): void {
    try {
      download.onProgress?.(progress);
    } catch (error) {
      attempt.fail('failed', messageOf(error));
    }
  }

  async #fetchOne(download: Download, onAsked: (answer: Promise<unknown>) => void): Promise<string> {
    const attempt = new Attempt(this.#context, download.withinMs);
    const fetching: Fetching = { download, attempt, phase: 'waiting' };
    const giveUp = new AbortController();
    this.#fetching = fetching;
    const answer = this.#ask(fetching, giveUp.signal);
    onAsked(answer);
    const failure = await attempt.outcome;
    this.#fetching = undefined;
    if (!this.#context.stopping.aborted) {
      const timer = this.#context.clock.after(ANSWER_MS, () => giveUp.abort());
      void answer.then(() => timer.cancel());
    }
    if (failure) throw new GroundError(failure.reason, `The downlink of ${download.source} failed: ${failure.text}`);
    // A vehicle that loses its link before it has answered takes the transfer for failed.
    await answer;
    return fetching.path!;
  }

  /** Never rejects. */
  async #ask(fetching: Fetching, signal: AbortSignal): Promise<void> {
    const { download, attempt } = fetching;
    const { command, withinMs } = download;
    function onSent(): void {
      fetching.phase = 'asked';
      attempt.expect('it did not begin');
    }
    try {
      const args = sendFileArguments(download);
      const status = await this.#run({ command, args, withinMs: Infinity, leavesWithinMs: withinMs, signal, onSent });
      if (status !== 'OK') attempt.fail('failed', `${command.name} answered ${status!}`);
    } catch (error) {
      // The file can still come when only the command's answer is unknown.
      const reason = error instanceof GroundError ? error.reason : 'unsent';
      if (reason === 'unsent' || reason === 'disconnected') attempt.fail(reason, messageOf(error));
    }
  }
}
