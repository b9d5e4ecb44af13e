import { join, posix } from 'node:path';
import type { Cancellable, CommandStatus } from '../../../framework/index.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import type { SendFileStatus } from '../files/send-file.js';
import { CatalogContents, type Entry } from './catalog-contents.js';
import type { CatalogContext } from './catalog-definition.js';
import { RESUME_FILE, readOrders, writeOrders, type Orders } from './resume-file.js';

export type Answer = (status: CommandStatus) => void;

interface Transmission extends Orders {
  /** It is `waiting` once the catalog is empty, if it is to remain active. */
  state: 'sending' | 'waiting';
  bytes: number;
  /** For a command that waits for the last product. */
  answer?: Answer | undefined;
}

/** What a DpCatalog does. Its async methods run from the component's queue, and so one at a time. */
export class Catalog {
  readonly #context: CatalogContext;
  readonly #contents: CatalogContents;
  readonly #resumePath: string;
  /** `stale` if the folder may have products that it has not been told of. */
  #state: 'unbuilt' | 'built' | 'stale' = 'unbuilt';
  #transmission: Transmission | undefined;
  /** The product that the downlink has, which it finishes even if the transmission is stopped. */
  #inFlight: Entry | undefined;
  #pause: Cancellable | undefined;
  #sent = 0;
  #damaged = 0;

  constructor(context: CatalogContext) {
    const { config, disk, wire, log } = context;
    const folder = join(config.root, config.folder);
    this.#context = context;
    this.#resumePath = join(folder, RESUME_FILE);
    this.#contents = new CatalogContents({
      folder,
      maxProducts: config.maxProducts,
      disk,
      wire,
      onDamaged: (name, { fault, message }) => {
        const damage = { file: this.#groundPath(name), reason: message };
        this.#damaged++;
        if (fault === 'data CRC' || fault === 'short data') log.FileReadError(damage);
        else log.FileHdrError(damage);
      },
      onUnreadable: (name, error) => log.FileOpenError({ loc: this.#groundPath(name), reason: reasonOf(error) }),
      onNotMoved: (name, error) => log.StateFileWriteError({ file: this.#groundPath(name), reason: reasonOf(error) }),
      onLeftOut: () => log.CatalogFull({ dir: config.folder }),
    });
  }

  /** Carries on with what the previous process was sending. The folder is read later, so that the start is not held up. */
  async resume(): Promise<void> {
    const { config, disk, log } = this.#context;
    let orders: Orders | undefined;
    try {
      orders = config.autoStart ? { remainActive: true } : await readOrders(disk, this.#resumePath);
    } catch (error) {
      log.StateFileReadError({ file: this.#groundPath(RESUME_FILE), reason: reasonOf(error) });
    }
    this.#report();
    if (!orders) return;
    this.#state = 'stale';
    this.#begin(orders);
  }

  async build(): Promise<CommandStatus> {
    const { config, log } = this.#context;
    if (this.#transmission?.state === 'sending') {
      log.DpXmitInProgress();
      return 'EXECUTION_ERROR';
    }
    log.ProcessingDirectory({ directory: config.folder });
    this.#contents.clear();
    this.#damaged = 0;
    const total = await this.#scan();
    this.#wake();
    if (total === undefined) return 'EXECUTION_ERROR';
    log.ProcessingDirectoryComplete({ loc: config.folder, total, ...this.#pending() });
    log.CatalogBuildComplete();
    return 'OK';
  }

  /** With `wait`, the answer comes once the catalog is empty or the transmission has been stopped. */
  async start(orders: Orders, wait: boolean, answer: Answer): Promise<void> {
    const { log } = this.#context;
    if (this.#transmission?.state === 'sending') {
      log.DpXmitInProgress();
      return answer('EXECUTION_ERROR');
    }
    if (this.#state === 'unbuilt') {
      log.XmitUnbuiltCatalog();
      return answer('EXECUTION_ERROR');
    }
    await this.#remember(orders);
    this.#begin(orders, wait ? answer : undefined);
    if (!wait) answer('OK');
  }

  async stop(): Promise<void> {
    if (this.#transmission) await this.#end('OK');
    else this.#context.log.XmitNotActive();
  }

  async clear(): Promise<void> {
    if (this.#transmission) await this.#end('OK');
    this.#contents.clear();
    this.#state = 'unbuilt';
    this.#report();
  }

  async add(file: string): Promise<void> {
    const { config, log } = this.#context;
    if (posix.dirname(file) !== config.folder) return log.DirectoryNotManaged({ file });
    if (this.#state === 'unbuilt') return log.NotLoaded({ file });
    if (await this.#contents.add(posix.basename(file))) log.DpFileAdded({ file });
    this.#report();
    this.#wake();
  }

  /** For when it may have missed news of a product. */
  markStale(): void {
    if (this.#state === 'unbuilt') return;
    this.#state = 'stale';
    this.#wake();
  }

  /** The node is stopping, and the next process will carry on. */
  abandon(): void {
    this.#transmission?.answer?.('EXECUTION_ERROR');
  }

  /** Takes the next step of the transmission, if there is one to take. */
  async proceed(): Promise<void> {
    const transmission = this.#transmission;
    if (!transmission || this.#inFlight || this.#pause) return;
    if (this.#state === 'stale' || this.#contents.needsRefill) {
      if ((await this.#scan()) === undefined) return this.#giveUpForNow(transmission);
    }
    const entry = this.#contents.first;
    // A scan that a stop cut short says nothing of what is left.
    if (this.#context.stopping.aborted) return;
    if (!entry) return this.#contents.isDone ? this.#complete(transmission) : this.#giveUpForNow(transmission);

    transmission.state = 'sending';
    const verdict = await this.#contents.verify(entry.name);
    this.#report();
    if (verdict === 'sound') void this.#downlink(entry);
    else if (verdict === 'removed') this.#wake();
    else this.#retryLater(entry);
  }

  async fileDone(status: SendFileStatus): Promise<void> {
    const entry = this.#inFlight!;
    this.#inFlight = undefined;
    if (status !== 'STATUS_OK') return this.#retryLater(entry);
    await this.#contents.markSent(entry.name);
    this.#sent++;
    if (this.#transmission) this.#transmission.bytes += entry.size;
    this.#context.log.ProductComplete({ file: this.#groundPath(entry.name), ...this.#pending() });
    this.#report();
    this.#wake();
  }

  /** It waits outside the queue, since a downlink can take hours. Never rejects. */
  async #downlink(entry: Entry): Promise<void> {
    const { out, internal, log, stopping } = this.#context;
    const file = this.#groundPath(entry.name);
    let status: SendFileStatus = 'STATUS_ERROR';
    this.#inFlight = entry;
    if (!out.fileOut.writable) await out.fileOut.ready(stopping);
    try {
      stopping.throwIfAborted();
      log.SendingProduct({ file, bytes: Math.min(entry.size, 0xffff_ffff), prio: entry.priority });
      ({ status } = await out.fileOut({ sourceFileName: file, destFileName: file, offset: 0, length: 0 }));
      if (status !== 'STATUS_OK' && !stopping.aborted) log.DpFileXmitError({ file, stat: status });
    } catch (error) {
      if (!stopping.aborted) log.DpFileSendError({ file, reason: reasonOf(error) });
    }
    if (!stopping.aborted) internal.fileDone({ status });
  }

  #begin({ remainActive }: Orders, answer?: Answer): void {
    this.#transmission = { remainActive, state: 'sending', bytes: 0, answer };
    this.#endPause();
    this.#context.log.CatalogXmitStarted();
    this.#wake();
  }

  async #complete(transmission: Transmission): Promise<void> {
    if (transmission.state === 'waiting') return;
    if (!transmission.remainActive) {
      this.#transmission = undefined;
      await this.#remember(undefined);
    }
    this.#context.log.CatalogXmitCompleted({ bytes: BigInt(transmission.bytes) });
    transmission.answer?.('OK');
    transmission.answer = undefined;
    transmission.state = 'waiting';
    transmission.bytes = 0;
  }

  /** All that is left has failed too often, or cannot be read. */
  async #giveUpForNow(transmission: Transmission): Promise<void> {
    this.#state = 'stale';
    if (!transmission.remainActive) return this.#end('EXECUTION_ERROR');
    transmission.answer?.('EXECUTION_ERROR');
    transmission.answer = undefined;
    this.#retryLater();
  }

  async #end(status: CommandStatus): Promise<void> {
    const { bytes, answer } = this.#transmission!;
    this.#transmission = undefined;
    await this.#remember(undefined);
    this.#context.log.CatalogXmitStopped({ bytes: BigInt(bytes) });
    answer?.(status);
  }

  #retryLater(failed?: Entry): void {
    const { clock, config } = this.#context;
    if (failed) this.#contents.markFailed(failed.name);
    this.#pause = clock.after(config.retryMs, () => {
      this.#endPause();
      this.#wake();
    });
  }

  #endPause(): void {
    this.#pause?.cancel();
    this.#pause = undefined;
  }

  /** Has `proceed` run, after the commands and news that are waiting. */
  #wake(): void {
    const { internal, stopping } = this.#context;
    if (this.#transmission && !stopping.aborted) internal.proceed();
  }

  /** Gives the number of products in the folder, or undefined if that cannot be listed. */
  async #scan(): Promise<number | undefined> {
    const { config, log, stopping } = this.#context;
    const failedState = this.#state === 'unbuilt' ? 'unbuilt' : 'stale';
    // First, so that news that is missed during the scan makes it stale again.
    this.#state = 'built';
    try {
      return await this.#contents.scan(stopping);
    } catch (error) {
      this.#state = failedState;
      log.DirectoryOpenError({ loc: config.folder, reason: reasonOf(error) });
      return undefined;
    } finally {
      this.#report();
    }
  }

  async #remember(orders: Orders | undefined): Promise<void> {
    const { disk, log } = this.#context;
    try {
      await writeOrders(disk, this.#resumePath, orders);
    } catch (error) {
      log.StateFileWriteError({ file: this.#groundPath(RESUME_FILE), reason: reasonOf(error) });
    }
  }

  #groundPath(name: string): string {
    return `${this.#context.config.folder}/${name}`;
  }

  #pending(): { pending: number; pending_bytes: bigint } {
    return { pending: this.#contents.count, pending_bytes: BigInt(this.#contents.bytes) };
  }

  #report(): void {
    const { tlm } = this.#context;
    tlm.CatalogDps(this.#contents.count);
    tlm.DpsSent(this.#sent >>> 0);
    tlm.DpsDamaged(this.#damaged >>> 0);
  }
}
