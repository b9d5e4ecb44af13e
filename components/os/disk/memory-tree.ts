import { dirname, join, sep } from 'node:path';
import { systemError } from './disk-errors.js';
import { isWithin } from './disk-faults.js';

const DEFAULT_CAPACITY_BYTES = 256 * 1024 * 1024;

/** One file system of a simulation. */
interface Volume {
  capacityBytes: number;
  usedBytes: number;
}

export class MemoryFile {
  size = 0;
  #bytes = new Uint8Array(0);
  /** Undefined once the file has been removed. It can still be open then, but takes no room. */
  #volume: Volume | undefined;

  constructor(
    volume: Volume,
    readonly permissions: number,
  ) {
    this.#volume = volume;
  }

  /** The size that it can grow to. */
  get maxSize(): number {
    if (!this.#volume) return DEFAULT_CAPACITY_BYTES;
    return this.size + Math.max(0, this.#volume.capacityBytes - this.#volume.usedBytes);
  }

  read(offset = 0, length = this.size): Uint8Array {
    return this.#bytes.slice(offset, offset + length);
  }

  write(offset: number, data: Uint8Array): void {
    if (data.length === 0) return;
    this.resize(Math.max(this.size, offset + data.length));
    this.#bytes.set(data, offset);
  }

  resize(size: number): void {
    if (size > this.#bytes.length) {
      const larger = new Uint8Array(Math.max(size, 2 * this.#bytes.length));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.fill(0, size, this.size);
    if (this.#volume) this.#volume.usedBytes += size - this.size;
    this.size = size;
  }

  countAgainst(volume: Volume | undefined): void {
    if (this.#volume) this.#volume.usedBytes -= this.size;
    if (volume) volume.usedBytes += this.size;
    this.#volume = volume;
  }
}

/** A simulation's files and folders, by absolute path. It has no links. Its errors have the system's codes. */
export class MemoryTree {
  readonly #entries = new Map<string, MemoryFile | 'folder'>([[sep, 'folder']]);
  readonly #volumes = new Map<string, Volume>([[sep, { capacityBytes: DEFAULT_CAPACITY_BYTES, usedBytes: 0 }]]);

  /** Makes `folder` a file system of its own, with the files that it holds. */
  mount(folder: string, capacityBytes = DEFAULT_CAPACITY_BYTES): void {
    this.makeFolders(folder);
    this.#volumes.set(folder, { capacityBytes, usedBytes: 0 });
    for (const [path, entry] of this.#entries) if (entry !== 'folder') entry.countAgainst(this.volumeOf(path));
  }

  volumeOf(path: string): Volume {
    return this.#volumes.get(path) ?? this.volumeOf(dirname(path));
  }

  find(path: string): MemoryFile | 'folder' | undefined {
    const entry = this.#entries.get(path);
    if (!entry && this.find(dirname(path)) instanceof MemoryFile) throw systemError('ENOTDIR');
    return entry;
  }

  isFile(path: string): boolean {
    return this.#entries.get(path) instanceof MemoryFile;
  }

  existing(path: string): MemoryFile | 'folder' {
    const entry = this.find(path);
    if (!entry) throw systemError('ENOENT');
    return entry;
  }

  file(path: string): MemoryFile {
    const entry = this.existing(path);
    if (entry === 'folder') throw systemError('EISDIR');
    return entry;
  }

  /** The paths of everything below a folder, at any depth, from that folder and sorted. */
  below(folder: string): string[] {
    if (this.existing(folder) !== 'folder') throw systemError('ENOTDIR');
    const inside = [...this.#entries.keys()].filter((path) => path !== folder && isWithin(folder, path));
    return inside.map((path) => path.slice(join(folder, sep).length)).sort();
  }

  create(path: string, permissions = 0o644): MemoryFile {
    if (this.find(path)) throw systemError('EEXIST');
    this.existing(dirname(path));
    const file = new MemoryFile(this.volumeOf(path), permissions);
    this.#entries.set(path, file);
    return file;
  }

  makeFolders(folder: string): void {
    const entry = this.find(folder);
    if (entry === 'folder') return;
    if (entry) throw systemError('ENOTDIR');
    this.makeFolders(dirname(folder));
    this.#entries.set(folder, 'folder');
  }

  remove(path: string): void {
    this.file(path).countAgainst(undefined);
    this.#entries.delete(path);
  }

  removeFolder(folder: string): void {
    if (this.#volumes.has(folder)) throw systemError('EBUSY');
    if (this.below(folder).length > 0) throw systemError('ENOTEMPTY');
    this.#entries.delete(folder);
  }

  rename(from: string, to: string): void {
    if (this.existing(dirname(to)) !== 'folder') throw systemError('ENOTDIR');
    if (this.volumeOf(dirname(from)) !== this.volumeOf(dirname(to))) throw systemError('EXDEV');
    const isFolder = this.existing(from) === 'folder';
    if (from === to) return;
    if (isWithin(from, to)) throw systemError('EINVAL');
    if ([...this.#volumes.keys()].some((mounted) => isWithin(from, mounted))) throw systemError('EBUSY');
    if (this.find(to) && isFolder) this.removeFolder(to);
    else if (this.find(to)) this.remove(to);

    for (const name of isFolder ? ['', ...this.below(from)] : ['']) {
      this.#entries.set(join(to, name), this.#entries.get(join(from, name))!);
      this.#entries.delete(join(from, name));
    }
  }
}
