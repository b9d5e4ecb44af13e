import { join } from 'node:path';
import {
  DamagedProduct,
  type Clock,
  type Disk,
  type ProductHeader,
  type WireProfile,
} from '../../../framework/index.js';
import { compareTimes } from '../../common/compare-times.js';
import { succeeds, unlessMissing } from '../../os/disk/disk-errors.js';
import { errorCode } from '../../os/error-code.js';
import { SENT_FOLDER, inspectProduct, isProductName, namesIn, productName, timeInName } from './product-files.js';

/** The catalog and the ground move and remove files, so what is known of them is trusted only for this long. */
const TRUST_MS = 10_000;
/** What a crash in the middle of a write leaves. */
const HALF_WRITTEN = /^\.(Dp_.*\.fdp)\.new$/;
/** Below the priority of any product. */
const DAMAGED_PRIORITY = 2 ** 32;

interface StoreOptions {
  readonly folder: string;
  readonly maxBytes: number;
  readonly maxFiles: number;
  readonly onFull: 'drop-newest' | 'drop-oldest';
  readonly disk: Disk;
  readonly clock: Clock;
  readonly wire: WireProfile;
  /** Called for each product that is removed before it was sent. */
  readonly onDiscard: (name: string) => void;
  /** Called for each product that an earlier process left half-written. */
  readonly onInterrupted: (name: string) => void;
}

interface StoredFile {
  readonly name: string;
  readonly bytes: number;
  readonly isSent: boolean;
  /** Read only once a product has to give way. */
  priority?: number;
}

/** The limits leave no room for a product. */
export class StoreFull extends Error {}

const oldestFirst = (a: StoredFile, b: StoredFile): number => compareTimes(timeInName(a.name), timeInName(b.name));

/** Writes products to their folder, and keeps that within its limits. Make one call at a time. */
export class ProductStore {
  readonly #options: StoreOptions;
  #waiting = new Map<string, StoredFile>();
  /** Oldest first. */
  #sent = new Map<string, StoredFile>();
  #bytes = 0;
  #trustedUntil = -Infinity;
  /** Once it has, a half-written file may be from a failure of its own, which has been reported already. */
  #hasBegunWriting = false;

  constructor(options: StoreOptions) {
    this.#options = options;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get files(): number {
    return this.#waiting.size + this.#sent.size;
  }

  /** Learns what the folder holds. If the disk refuses, the next write tries again. */
  async open(): Promise<void> {
    await succeeds(this.#scan());
  }

  /** Gives the name of the new file. Rejects with a StoreFull, or with the disk's error. */
  async write(header: ProductHeader, product: Uint8Array): Promise<string> {
    const { length } = product;
    const isTrusted = this.#options.clock.now() < this.#trustedUntil;
    if (!isTrusted || !this.#enoughOf(this.#sent.values(), length)) await this.#scan();
    // Before any file goes, so that the ground never gets two of one name.
    const name = await this.#freeName(header);
    await this.#makeRoom(length, header.priority);
    this.#hasBegunWriting = true;
    try {
      await this.#writeFile(name, product);
    } catch (error) {
      this.#trustedUntil = -Infinity;
      throw error;
    }
    this.#waiting.set(name, { name, bytes: length, isSent: false, priority: header.priority });
    this.#bytes += length;
    return name;
  }

  /** If the disk itself fills up before the limits are reached, products that have been sent give way to that too. */
  async #writeFile(name: string, product: Uint8Array): Promise<void> {
    const { disk, folder } = this.#options;
    const path = join(folder, name);
    try {
      // On a full disk the catalog could not make this folder, and then no product could ever give way.
      await disk.makeFolders(join(folder, SENT_FOLDER));
      await disk.writeFile(path, product);
    } catch (error) {
      if (!['ENOSPC', 'EDQUOT'].includes(errorCode(error))) throw error;
      await this.#scan();
      const before = this.#bytes;
      for (const file of this.#sent.values()) {
        if (before - this.#bytes >= product.length) break;
        await this.#remove(file);
      }
      if (this.#bytes === before) throw error;
      await disk.writeFile(path, product);
    }
  }

  /** Two products can have one container and one time, as after the clock was set back. The later gets a later name. */
  async #freeName({ id, time }: ProductHeader): Promise<string> {
    const { disk, folder } = this.#options;
    for (let microseconds = time.microseconds; ; microseconds++) {
      const name = productName(id, time.seconds, microseconds);
      if (this.#waiting.has(name) || this.#sent.has(name)) continue;
      if (!(await disk.entry(join(folder, name)))) return name;
    }
  }

  /** Removes nothing unless that will be enough. */
  async #makeRoom(bytes: number, priority: number): Promise<void> {
    const { maxBytes, maxFiles, onFull } = this.#options;
    if (bytes > maxBytes) throw new StoreFull(`it is larger than maxBytes, which is ${maxBytes}`);
    let going = this.#enoughOf(this.#sent.values(), bytes);
    if (!going && onFull === 'drop-oldest')
      going = this.#enoughOf([...this.#sent.values(), ...(await this.#noMoreUrgentThan(priority))], bytes);
    if (!going) {
      const limit =
        this.#waiting.size >= maxFiles ? `maxFiles, which is ${maxFiles}` : `maxBytes, which is ${maxBytes}`;
      throw new StoreFull(`products that have not been sent fill ${limit}`);
    }
    for (const file of going) await this.#remove(file);
  }

  /** The first of `files`, as many as must go to make room for one of `bytes`. Undefined if all would not do. */
  #enoughOf(files: Iterable<StoredFile>, bytes: number): StoredFile[] | undefined {
    const { maxBytes, maxFiles } = this.#options;
    const going: StoredFile[] = [];
    let excessBytes = this.#bytes + bytes - maxBytes;
    const isEnough = (): boolean => excessBytes <= 0 && this.files - going.length < maxFiles;
    for (const file of files) {
      if (isEnough()) break;
      going.push(file);
      excessBytes -= file.bytes;
    }
    return isEnough() ? going : undefined;
  }

  /** The waiting products that may give way to one of that priority: the least urgent first, and of those the oldest. */
  async #noMoreUrgentThan(priority: number): Promise<StoredFile[]> {
    const files = [...this.#waiting.values()];
    for (const file of files) file.priority ??= await this.#priorityOf(file);
    return files
      .filter((file) => file.priority !== undefined && file.priority >= priority)
      .sort((a, b) => b.priority! - a.priority! || oldestFirst(a, b));
  }

  /** Undefined if the file cannot be read now, which is no reason to remove it. */
  async #priorityOf(file: StoredFile): Promise<number | undefined> {
    const { disk, wire } = this.#options;
    try {
      return (await inspectProduct(disk, this.#pathOf(file), wire)).header.priority;
    } catch (error) {
      return error instanceof DamagedProduct ? DAMAGED_PRIORITY : undefined;
    }
  }

  async #remove(file: StoredFile): Promise<void> {
    const { disk, onDiscard } = this.#options;
    const wasThere = await unlessMissing(disk.remove(this.#pathOf(file)).then(() => true));
    if (file.isSent) this.#sent.delete(file.name);
    else this.#waiting.delete(file.name);
    this.#bytes -= file.bytes;
    if (!wasThere) this.#trustedUntil = -Infinity;
    else if (!file.isSent) onDiscard(file.name);
  }

  #pathOf({ name, isSent }: Pick<StoredFile, 'name' | 'isSent'>): string {
    return join(this.#options.folder, isSent ? SENT_FOLDER : '', name);
  }

  /** It lists the waiting products before the sent ones, so that one which the catalog moves meanwhile is not missed. */
  async #scan(): Promise<void> {
    const waiting = await this.#list(this.#waiting, false);
    const sent = await this.#list(this.#sent, true);
    this.#waiting = new Map(waiting.map((file) => [file.name, file]));
    this.#sent = new Map(sent.sort(oldestFirst).map((file) => [file.name, file]));
    this.#bytes = [...waiting, ...sent].reduce((sum, { bytes }) => sum + bytes, 0);
    this.#trustedUntil = this.#options.clock.now() + TRUST_MS;
  }

  async #list(known: ReadonlyMap<string, StoredFile>, isSent: boolean): Promise<StoredFile[]> {
    const { disk, onInterrupted } = this.#options;
    const files: StoredFile[] = [];
    for (const name of await namesIn(disk, this.#pathOf({ name: '', isSent }))) {
      const file = known.get(name);
      if (file) {
        files.push(file);
      } else if (isProductName(name)) {
        const entry = await disk.entry(this.#pathOf({ name, isSent }));
        if (entry?.kind === 'file') files.push({ name, bytes: entry.size, isSent });
      } else if (HALF_WRITTEN.test(name)) {
        const isRemoved = await succeeds(disk.remove(this.#pathOf({ name, isSent })));
        if (isRemoved && !this.#hasBegunWriting) onInterrupted(name.replace(HALF_WRITTEN, '$1'));
      }
    }
    return files;
  }
}
