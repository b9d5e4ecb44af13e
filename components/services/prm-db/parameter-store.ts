import type { Disk } from '../../../framework/index.js';
import { reasonOf, succeeds } from '../../os/disk/disk-errors.js';
import { followed } from '../../os/disk/open-files.js';
import { beginReplacement } from '../../os/disk/replacement.js';
import { errorCode } from '../../os/error-code.js';
import { KEPT_NAME, USUAL_NAME, type FoundCopy, type GroundCopy } from './ground-copy.js';
import { MAX_FILE_BYTES, fitsAFile, readParameterFile, writeParameterFile, type Values } from './parameter-file.js';

/** The failures to read that say nothing against the file itself. */
const DISK_FAILURES = new Set(['EMFILE', 'ENFILE', 'ENODEV', 'ENOMEDIUM', 'ENOMEM', 'ESTALE']);

interface StoreHost {
  readonly disk: Disk;
  readonly file: string;
  readonly withCrc: boolean;
  readonly groundCopy: GroundCopy | undefined;
  readonly log: {
    readonly PrmFileLoadComplete: (args: { records: number; fileName: string }) => void;
    readonly PrmFileSaveComplete: (args: { records: number }) => void;
    readonly PrmFileReadError: (args: { fileName: string; reason: string }) => void;
    readonly PrmFileWriteError: (args: { fileName: string; reason: string }) => void;
    readonly PrmFileSetAside: (args: { fileName: string }) => void;
    readonly PrmFileUnused: (args: { fileName: string }) => void;
  };
}

const isSame = (a: Uint8Array, b: Uint8Array | undefined): boolean => b !== undefined && Buffer.compare(a, b) === 0;

/** The active values, and the files that keep them through a restart. It logs its failures, and never rejects. */
export class ParameterStore {
  values: Values = new Map();
  readonly #host: StoreHost;
  /** Whether the file holds nothing that the database has not seen, so that a save may replace it. */
  #fileIsKnown = false;
  #wasReset = false;

  constructor(host: StoreHost) {
    this.#host = host;
  }

  /** Takes these values in place of all others, also of any in a file that has not been read yet. */
  reset(values: Values): void {
    this.values = values;
    this.#wasReset = true;
  }

  async load(): Promise<void> {
    const { disk, file } = this.#host;
    // A file that cannot be looked at may well be there, and reading it will say what is wrong.
    const hasFile = Boolean(await disk.entry(file).catch(() => true));
    const copy = await this.#findCopy();
    const isFromGround = copy?.origin === 'replaced' || (copy?.origin === 'foreign' && !hasFile);
    if (isFromGround && (await this.#adopt(copy.bytes))) return;

    const bytes = hasFile ? await this.#loadFile() : undefined;
    if (copy?.origin !== 'own') {
      // What the ground sent and could not be used stays, so that it can be looked at.
      if (bytes && !isFromGround) await this.#updateCopy(bytes);
    } else if (!hasFile) {
      // Somebody has removed the file, to go back to the defaults.
      await this.#changeCopy((groundCopy) => groundCopy.remove());
    } else if (!bytes) {
      this.values = this.#parse(USUAL_NAME, copy.bytes) ?? this.values;
    } else if (!isSame(bytes, copy.bytes)) {
      await this.#updateCopy(bytes);
    }
  }

  /** Gives false if it failed. `adopted` is what the ground's copy holds, if the values have just come from that. */
  async save(adopted?: Uint8Array): Promise<boolean> {
    const { file, log } = this.#host;
    try {
      const { records, bytes } = await this.#writeFile();
      await this.#updateCopy(bytes, adopted);
      log.PrmFileSaveComplete({ records });
      return true;
    } catch (error) {
      log.PrmFileWriteError({ fileName: file, reason: reasonOf(error) });
      return false;
    }
  }

  #parse(fileName: string, bytes: Uint8Array): Values | undefined {
    const { log } = this.#host;
    try {
      const values = readParameterFile(bytes);
      log.PrmFileLoadComplete({ records: values.size, fileName });
      return values;
    } catch (error) {
      log.PrmFileReadError({ fileName, reason: reasonOf(error) });
      return undefined;
    }
  }

  /** Gives the file's bytes, if it was good. */
  async #loadFile(): Promise<Uint8Array | undefined> {
    const { disk, file, log } = this.#host;
    const bytes = await disk.readFile(file, { maxBytes: MAX_FILE_BYTES }).catch((error: unknown) => {
      log.PrmFileReadError({ fileName: file, reason: reasonOf(error) });
    });
    const values = bytes && this.#parse(file, bytes);
    if (!values) return undefined;
    this.values = values;
    this.#fileIsKnown = true;
    return bytes;
  }

  /** Makes the ground's file the database, and saves that. Gives false if it is unusable. */
  async #adopt(bytes: Uint8Array): Promise<boolean> {
    const values = this.#parse(USUAL_NAME, bytes);
    if (!values) return false;
    this.reset(values);
    await this.save(bytes);
    return true;
  }

  async #findCopy(): Promise<FoundCopy | undefined> {
    try {
      return await this.#host.groundCopy?.find();
    } catch (error) {
      this.#host.log.PrmFileReadError({ fileName: USUAL_NAME, reason: reasonOf(error) });
      return undefined;
    }
  }

  #updateCopy(bytes: Uint8Array, adopted?: Uint8Array): Promise<void> {
    return this.#changeCopy(async (groundCopy) => {
      const found = await groundCopy.find();
      const isUnused = found && found.origin !== 'own' && !isSame(found.bytes, bytes) && !isSame(found.bytes, adopted);
      if (isUnused) {
        await groundCopy.keep();
        this.#host.log.PrmFileUnused({ fileName: KEPT_NAME });
      }
      await groundCopy.write(bytes);
    });
  }

  /** The values are safe without the copy, so a failure here fails nothing else. */
  async #changeCopy(change: (groundCopy: GroundCopy) => Promise<void>): Promise<void> {
    const { groundCopy, log } = this.#host;
    try {
      if (groundCopy) await change(groundCopy);
    } catch (error) {
      // On a disk that is meant to be read-only, this would be a warning at every start.
      if (errorCode(error) === 'EROFS') return;
      log.PrmFileWriteError({ fileName: `the ground's copy of ${USUAL_NAME}`, reason: reasonOf(error) });
    }
  }

  /** Takes in a file that could not be read at the start, as when its disk came late. Gives false if it is unusable. */
  async #catchUp(path: string): Promise<boolean> {
    const { disk, file, log } = this.#host;
    let stored: Values;
    try {
      stored = readParameterFile(await disk.readFile(path, { maxBytes: MAX_FILE_BYTES }));
    } catch (error) {
      if (DISK_FAILURES.has(errorCode(error))) throw error;
      return false;
    }
    const merged = this.#wasReset ? this.values : new Map([...stored, ...this.values]);
    if (!fitsAFile(merged)) return false;
    if (!this.#wasReset) log.PrmFileLoadComplete({ records: stored.size, fileName: file });
    this.values = merged;
    this.#fileIsKnown = true;
    return true;
  }

  /** Moves an unusable file out of the way for `commit`, and puts it back if that fails. */
  async #setAside(path: string, commit: () => Promise<void>): Promise<void> {
    const { disk, log } = this.#host;
    let kept = `${path}.corrupt`;
    for (let number = 2; await disk.entry(kept); number++) kept = `${path}.corrupt-${number}`;
    await disk.move(path, kept);
    try {
      await commit();
    } catch (error) {
      if (!(await succeeds(disk.move(kept, path)))) log.PrmFileSetAside({ fileName: kept });
      throw error;
    }
    log.PrmFileSetAside({ fileName: kept });
  }

  async #writeFile(): Promise<{ records: number; bytes: Uint8Array }> {
    const { disk, withCrc } = this.#host;
    const path = await followed(disk, this.#host.file);
    const isUnusable = !this.#fileIsKnown && (await disk.entry(path)) !== undefined && !(await this.#catchUp(path));
    const records = this.values.size;
    const bytes = writeParameterFile(this.values, withCrc);
    const file = await beginReplacement(disk, path, `${path}.part`);
    try {
      await file.write(0, bytes);
      if (isUnusable) await this.#setAside(path, () => file.commit());
      else await file.commit();
    } catch (error) {
      await file.abandon();
      throw error;
    }
    this.#fileIsKnown = true;
    return { records, bytes };
  }
}
