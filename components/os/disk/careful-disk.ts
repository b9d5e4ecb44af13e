import { resolve } from 'node:path';
import type { Disk, OpenFile } from '../../../framework/index.js';
import { errorCode } from '../error-code.js';
import { Appender } from './appender.js';
import { explained, succeeds } from './disk-errors.js';
import type { FileSystem } from './file-system.js';
import { moveAcross } from './move-across.js';
import { followed, withFile, writeBlocks, type Blocks } from './open-files.js';
import { beginReplacement, hiddenBeside } from './replacement.js';

const DEFAULT_READ_BYTES = 16 * 1024 * 1024;

/** Bytes are copied, since the caller may use its memory again before they are written. */
function blocksFrom(content: Parameters<Disk['writeFile']>[1]): Blocks {
  return typeof content === 'string' || content instanceof Uint8Array ? [Buffer.from(content)] : content;
}

function explaining(file: OpenFile, path: string): OpenFile {
  return {
    size: file.size,
    read: (offset, length) => explained('read', path, () => file.read(offset, length)),
    write: (offset, data) => explained('write', path, () => file.write(offset, data)),
    truncate: (size) => explained('truncate', path, () => file.truncate(size)),
    sync: () => explained('sync', path, () => file.sync()),
    close: () => explained('close', path, () => file.close()),
  };
}

/** The `Disk` of a component's context: whole changes or none, in order, with each failure put into words. */
export class CarefulDisk implements Disk {
  readonly #system: FileSystem;
  readonly #appender: Appender;
  /** For each path that is in use, the end of the last call that waits for it. */
  readonly #latest = new Map<string, Promise<unknown>>();

  constructor(system: FileSystem) {
    this.#system = system;
    this.#appender = new Appender(system);
  }

  readonly readFile: Disk['readFile'] = (path, { maxBytes = DEFAULT_READ_BYTES } = {}) =>
    this.#inTurn('read', [path], async () =>
      withFile(this.#system.open(await followed(this.#system, path), 'read'), (file) => {
        if (file.size > maxBytes) throw new Error(`it has ${file.size} bytes, over the limit of ${maxBytes}`);
        return file.read(0, file.size);
      }),
    );

  readonly writeFile: Disk['writeFile'] = (path, content) => {
    const blocks = blocksFrom(content);
    return this.#inTurn('write', [path], async () => {
      const target = await followed(this.#system, path);
      const old = await this.#system.entry(target);
      if (old?.kind === 'other') throw new Error('it is not a regular file');
      const file = await beginReplacement(this.#system, target, hiddenBeside(target, 'new'));
      try {
        await writeBlocks(file, blocks);
        await file.commit();
      } catch (error) {
        await file.abandon();
        throw error;
      }
    });
  };

  readonly appendFile: Disk['appendFile'] = (path, content, options = {}) => {
    const blocks = blocksFrom(content);
    return this.#inTurn('append to', [path], () => this.#appender.append(path, blocks, options));
  };

  readonly move: Disk['move'] = (from, to, { signal } = {}) =>
    this.#inTurn('move', [from, to], async () => {
      await this.#appender.mend(from);
      try {
        await this.#system.move(from, to);
      } catch (error) {
        if (errorCode(error) !== 'EXDEV') throw error;
        await moveAcross(this.#system, from, to, signal);
      }
    });

  readonly remove: Disk['remove'] = (path) => this.#inTurn('remove', [path], () => this.#system.remove(path));

  readonly entry: Disk['entry'] = (path) => explained('look at', path, () => this.#system.entry(path));

  readonly list: Disk['list'] = (folder) =>
    explained('list', folder, async () => (await this.#system.list(folder)).sort());

  readonly makeFolders: Disk['makeFolders'] = (folder) =>
    explained('make', folder, () => this.#system.makeFolders(folder));

  readonly removeFolder: Disk['removeFolder'] = (folder) =>
    explained('remove', folder, () => this.#system.removeFolder(folder));

  readonly realPath: Disk['realPath'] = (path) => explained('find', path, () => this.#system.realPath(path));

  readonly space: Disk['space'] = (path) => explained('measure', path, () => this.#system.space(path));

  readonly open: Disk['open'] = (path, mode, options) =>
    explained('open', path, async () => explaining(await this.#system.open(path, mode, options), path));

  /** Runs `work` after the earlier calls on any of `paths`. */
  #inTurn<T>(action: string, paths: [string, ...string[]], work: () => Promise<T>): Promise<T> {
    return explained(action, paths[0], async () => {
      const keys = paths.map((path) => resolve(path));
      const result = Promise.all(keys.flatMap((key) => this.#latest.get(key) ?? [])).then(work);
      const ended = succeeds(result);
      for (const key of keys) this.#latest.set(key, ended);
      await ended;
      for (const key of keys) if (this.#latest.get(key) === ended) this.#latest.delete(key);
      return result;
    });
  }
}
