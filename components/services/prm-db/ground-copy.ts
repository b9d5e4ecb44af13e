import { crc32 } from 'node:zlib';
import type { Disk } from '../../../framework/index.js';
import { confine } from '../../os/disk/confinement.js';
import { unlessMissing } from '../../os/disk/disk-errors.js';
import { hiddenBeside } from '../../os/disk/replacement.js';
import { MAX_FILE_BYTES } from './parameter-file.js';

/** F´'s name for the parameter file. */
export const USUAL_NAME = 'PrmDb.dat';
export const KEPT_NAME = `${USUAL_NAME}.unused`;

const fingerprintOf = (bytes: Uint8Array): string => `${bytes.length} ${crc32(bytes)}\n`;

export interface FoundCopy {
  readonly bytes: Uint8Array;
  /** `own`: as it was written here. `replaced`: changed since. `foreign`: no copy was ever written here. */
  readonly origin: 'own' | 'replaced' | 'foreign';
}

/**
 * The parameter file's copy in the folder that the ground can reach. The file itself stays outside that folder, which may
 * be on a card or in memory. A note beside the file says what was copied last, and so shows when the ground has replaced it.
 */
export class GroundCopy {
  readonly #disk: Disk;
  readonly #root: string;
  readonly #note: string;

  constructor(disk: Disk, root: string, parameterFile: string) {
    this.#disk = disk;
    this.#root = root;
    this.#note = hiddenBeside(parameterFile, 'copied');
  }

  async find(): Promise<FoundCopy | undefined> {
    if (!(await this.#disk.entry(this.#root))) return undefined;
    const path = await this.#pathOf(USUAL_NAME);
    if (!(await this.#disk.entry(path))) return undefined;
    const bytes = await this.#disk.readFile(path, { maxBytes: MAX_FILE_BYTES });
    const note = await unlessMissing(this.#disk.readFile(this.#note));
    if (!note) return { bytes, origin: 'foreign' };
    return { bytes, origin: Buffer.from(note).toString() === fingerprintOf(bytes) ? 'own' : 'replaced' };
  }

  /** Moves what is there out of the way, to `KEPT_NAME`. */
  async keep(): Promise<void> {
    await this.#disk.move(await this.#pathOf(USUAL_NAME), await this.#pathOf(KEPT_NAME));
  }

  /** After a power cut between its two steps the copy looks replaced, but holds the same as the file. */
  async write(bytes: Uint8Array): Promise<void> {
    await this.#disk.makeFolders(this.#root);
    await this.#disk.writeFile(await this.#pathOf(USUAL_NAME), bytes);
    await this.#disk.writeFile(this.#note, fingerprintOf(bytes));
  }

  async remove(): Promise<void> {
    await this.#disk.remove(await this.#pathOf(USUAL_NAME));
    await this.#disk.remove(this.#note);
  }

  #pathOf(name: string): Promise<string> {
    return confine(this.#disk, this.#root, name);
  }
}
