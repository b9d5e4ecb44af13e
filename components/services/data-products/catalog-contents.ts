import { join } from 'node:path';
import { DamagedProduct, type Disk, type Time, type WireProfile } from '../../../framework/index.js';
import { compareTimes } from '../../common/compare-times.js';
import { errorCode } from '../../os/error-code.js';
import { MAX_FILES, SENT_FOLDER, inspectProduct, isProductName, namesIn, verifyProduct } from './product-files.js';

/** After this many failures a product is passed over, so that it cannot hold up the others. */
const MAX_ATTEMPTS = 3;

/** A product that waits for its downlink. */
export interface Entry {
  readonly name: string;
  readonly priority: number;
  readonly time: Time;
  readonly size: number;
  failures: number;
}

interface ContentsOptions {
  readonly folder: string;
  readonly maxProducts: number;
  readonly disk: Disk;
  readonly wire: WireProfile;
  readonly onDamaged: (name: string, damage: DamagedProduct) => void;
  readonly onUnreadable: (name: string, error: unknown) => void;
  readonly onNotMoved: (name: string, error: unknown) => void;
  readonly onLeftOut: () => void;
}

/** As in F´: the lowest priority number first, then the oldest, then the lowest id, with which a name begins. */
function inOrder(a: Entry, b: Entry): number {
  return (
    a.priority - b.priority ||
    compareTimes(a.time, b.time) ||
    a.name.length - b.name.length ||
    (a.name < b.name ? -1 : 1)
  );
}

/** Where an entry belongs among those that are in order. */
function placeOf(entry: Entry, entries: readonly Entry[]): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (inOrder(entries[middle]!, entry) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The most urgent of the products in a folder, in the order in which they go to the ground. Make one call at a time. */
export class CatalogContents {
  readonly #options: ContentsOptions;
  #entries: Entry[] = [];
  /** The most urgent of those for which there was no room. */
  #firstLeftOut: Entry | undefined;
  #hasUnreadable = false;
  /** Files that stay in the folder, and must not be sent. */
  readonly #skipped = new Map<string, 'damaged' | 'sent'>();

  constructor(options: ContentsOptions) {
    this.#options = options;
  }

  get count(): number {
    return this.#entries.length;
  }

  get bytes(): number {
    return this.#entries.reduce((sum, { size }) => sum + size, 0);
  }

  /** The product to send next. */
  get first(): Entry | undefined {
    return this.#entries.find(({ failures }) => failures < MAX_ATTEMPTS);
  }

  /** Whether a product that there was no room for should go before `first`. Reading the folder again brings it in. */
  get needsRefill(): boolean {
    const { first } = this;
    if (!this.#firstLeftOut) return false;
    return first ? inOrder(this.#firstLeftOut, first) < 0 : this.count === 0;
  }

  /** Whether nothing is left, not even a product that could not be read or sent. */
  get isDone(): boolean {
    return this.count === 0 && !this.#hasUnreadable;
  }

  /** Damaged files will be looked at again, since the ground may have replaced them. */
  clear(): void {
    this.#empty();
    for (const [name, why] of this.#skipped) if (why === 'damaged') this.#skipped.delete(name);
  }

  /** Reads the folder afresh, and gives the number of products in it. Rejects if it cannot be listed. */
  async scan(stopping: AbortSignal): Promise<number> {
    const { disk, folder } = this.#options;
    const names = new Set((await namesIn(disk, folder)).filter(isProductName));
    this.#empty();
    for (const name of this.#skipped.keys()) if (!names.has(name)) this.#skipped.delete(name);
    for (const name of names) {
      if (stopping.aborted) break;
      if (this.#skipped.get(name) === 'sent') await this.#moveToSent(name);
      else await this.#read(name);
    }
    return names.size;
  }

  /** Gives whether the product is new to it. */
  async add(name: string): Promise<boolean> {
    return !this.#entries.some((entry) => entry.name === name) && this.#read(name);
  }

  /** Checks the whole file. One that is damaged or gone leaves the catalog, and one that cannot be read now stays. */
  async verify(name: string): Promise<'sound' | 'removed' | 'unreadable'> {
    const { disk, folder, wire, onUnreadable } = this.#options;
    try {
      await verifyProduct(disk, join(folder, name), wire);
      return 'sound';
    } catch (error) {
      if (error instanceof DamagedProduct) {
        this.#skipDamaged(name, error);
        return 'removed';
      }
      onUnreadable(name, error);
      if (errorCode(error) !== 'ENOENT') return 'unreadable';
      this.#remove(name);
      return 'removed';
    }
  }

  markFailed(name: string): void {
    const entry = this.#entries.find((entry) => entry.name === name);
    if (entry) entry.failures++;
  }

  async markSent(name: string): Promise<void> {
    this.#remove(name);
    await this.#moveToSent(name);
  }

  async #moveToSent(name: string): Promise<void> {
    const { disk, folder, onNotMoved } = this.#options;
    try {
      await disk.makeFolders(join(folder, SENT_FOLDER));
      await disk.move(join(folder, name), join(folder, SENT_FOLDER, name));
      this.#skipped.delete(name);
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return;
      if (!this.#skipped.has(name)) onNotMoved(name, error);
      this.#skip(name, 'sent');
    }
  }

  async #read(name: string): Promise<boolean> {
    const { disk, folder, wire, onUnreadable } = this.#options;
    const path = join(folder, name);
    if (this.#skipped.has(name)) return false;
    try {
      if ((await disk.entry(path))?.kind !== 'file') return false;
      const { header, size } = await inspectProduct(disk, path, wire);
      this.#insert({ name, priority: header.priority, time: header.time, size, failures: 0 });
      return true;
    } catch (error) {
      if (error instanceof DamagedProduct) {
        this.#skipDamaged(name, error);
      } else if (errorCode(error) !== 'ENOENT') {
        this.#hasUnreadable = true;
        onUnreadable(name, error);
      }
      return false;
    }
  }

  #insert(entry: Entry): void {
    const entries = this.#entries;
    entries.splice(placeOf(entry, entries), 0, entry);
    if (entries.length <= this.#options.maxProducts) return;
    const last = entries.pop()!;
    if (!this.#firstLeftOut) this.#options.onLeftOut();
    if (!this.#firstLeftOut || inOrder(last, this.#firstLeftOut) < 0) this.#firstLeftOut = last;
  }

  #skipDamaged(name: string, damage: DamagedProduct): void {
    this.#remove(name);
    this.#skip(name, 'damaged');
    this.#options.onDamaged(name, damage);
  }

  #skip(name: string, why: 'damaged' | 'sent'): void {
    this.#skipped.set(name, why);
    const [oldest] = this.#skipped.keys();
    if (this.#skipped.size > MAX_FILES) this.#skipped.delete(oldest!);
  }

  #remove(name: string): void {
    this.#entries = this.#entries.filter((entry) => entry.name !== name);
  }

  #empty(): void {
    this.#entries = [];
    this.#firstLeftOut = undefined;
    this.#hasUnreadable = false;
  }
}
