import { dirname, resolve } from 'node:path';
import { SHRANK, systemError, type Disk, type Entry, type OpenFile } from './disk-interface.js';

interface File {
  bytes: Uint8Array;
  size: number;
}

const CAPACITY_BYTES = 256 * 1024 * 1024;

function attempt<T>(action: () => T): Promise<T> {
  return new Promise((succeed) => succeed(action()));
}

/** A simulation's disk. It starts empty, has no links, and outlives the nodes. */
export class MemoryDisk implements Disk {
  readonly #entries = new Map<string, File | 'folder'>([['/', 'folder']]);

  /** Stores a file and makes its folders, for a test to set up. */
  put(path: string, bytes: Uint8Array): void {
    this.#makeFolders(dirname(resolve(path)));
    this.#entries.set(resolve(path), { bytes: new Uint8Array(bytes), size: bytes.length });
  }

  /** A copy of a file's bytes, for a test to check. */
  get(path: string): Uint8Array | undefined {
    const entry = this.#entries.get(resolve(path));
    return typeof entry === 'object' ? entry.bytes.slice(0, entry.size) : undefined;
  }

  realPath(path: string): Promise<string> {
    return attempt(() => {
      this.#existing(path);
      return resolve(path);
    });
  }

  entry(path: string): Promise<Entry | undefined> {
    const entry = this.#entries.get(resolve(path));
    return Promise.resolve(
      entry && (entry === 'folder' ? { kind: 'folder', size: 0 } : { kind: 'file', size: entry.size }),
    );
  }

  open(path: string, mode: 'read' | 'create' | 'extend'): Promise<OpenFile> {
    return attempt(() => {
      const exists = this.#entries.has(resolve(path));
      if (exists && mode === 'create') throw systemError('EEXIST');
      if (!exists && mode !== 'read') this.#add(path, { bytes: new Uint8Array(0), size: 0 });
      return this.#handle(this.#file(path));
    });
  }

  list(folder: string): Promise<string[]> {
    return attempt(() => this.#below(folder).filter((name) => !name.includes('/')));
  }

  makeFolders(folder: string): Promise<void> {
    return attempt(() => this.#makeFolders(resolve(folder)));
  }

  removeFolder(folder: string): Promise<void> {
    return attempt(() => {
      if (this.#below(folder).length > 0) throw systemError('ENOTEMPTY');
      this.#entries.delete(resolve(folder));
    });
  }

  remove(path: string): Promise<void> {
    return attempt(() => {
      this.#file(path);
      this.#entries.delete(resolve(path));
    });
  }

  rename(from: string, to: string): Promise<void> {
    return attempt(() => {
      const entry = this.#existing(from);
      if (this.#entries.get(resolve(to)) === 'folder') throw systemError('EISDIR');
      if (resolve(to).startsWith(`${resolve(from)}/`)) throw systemError('EINVAL');
      for (const name of resolve(from) === resolve(to) ? [] : ['', ...(entry === 'folder' ? this.#below(from) : [])]) {
        this.#add(resolve(to, name), this.#entries.get(resolve(from, name))!);
        this.#entries.delete(resolve(from, name));
      }
    });
  }

  #existing(path: string): File | 'folder' {
    const entry = this.#entries.get(resolve(path));
    if (entry) return entry;
    throw systemError('ENOENT');
  }

  #file(path: string): File {
    const entry = this.#existing(path);
    if (entry !== 'folder') return entry;
    throw systemError('EISDIR');
  }

  #below(folder: string): string[] {
    if (this.#existing(folder) !== 'folder') throw systemError('ENOTDIR');
    const prefix = resolve(folder, '_').slice(0, -1);
    return [...this.#entries.keys()]
      .filter((path) => path.startsWith(prefix) && path !== prefix)
      .map((path) => path.slice(prefix.length))
      .sort();
  }

  #add(path: string, entry: File | 'folder'): void {
    if (this.#existing(dirname(resolve(path))) !== 'folder') throw systemError('ENOTDIR');
    this.#entries.set(resolve(path), entry);
  }

  #makeFolders(folder: string): void {
    const entry = this.#entries.get(folder);
    if (entry === 'folder') return;
    if (entry) throw systemError('EEXIST');
    this.#makeFolders(dirname(folder));
    this.#add(folder, 'folder');
  }

  #grow(file: File, size: number): void {
    const used = [...this.#entries.values()].reduce((sum, entry) => sum + (entry === 'folder' ? 0 : entry.size), 0);
    if (used - file.size + size > CAPACITY_BYTES) throw systemError('ENOSPC');
    const bytes = new Uint8Array(2 * size);
    bytes.set(file.bytes);
    file.bytes = bytes;
  }

  #handle(file: File): OpenFile {
    return {
      size: file.size,
      read: (offset, length) =>
        offset + length > file.size
          ? Promise.reject(new Error(SHRANK))
          : Promise.resolve(file.bytes.slice(offset, offset + length)),
      write: (offset, data) =>
        attempt(() => {
          if (offset + data.length > file.bytes.length) this.#grow(file, offset + data.length);
          file.bytes.set(data, offset);
          file.size = Math.max(file.size, offset + data.length);
        }),
      sync: () => Promise.resolve(),
      close: () => Promise.resolve(),
    };
  }
}
