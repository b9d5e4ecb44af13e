/** What every method of a `Disk` or an `OpenFile` rejects with. Its `message` names the path and the reason. */
export interface DiskError extends Error {
  /** The system's code, such as `ENOENT` or `ENOSPC`, or else the empty string. */
  readonly code: string;
  /** The cause in words, with no path in it, such as `the disk is full`. */
  readonly reason: string;
  readonly path: string;
}

/** What a name in a folder stands for. */
export interface DiskEntry {
  readonly kind: 'file' | 'folder' | 'link' | 'other';
  readonly size: number;
  /** Such as `0o644`. */
  readonly permissions: number;
  /** For a link, the path that it holds. */
  readonly target?: string;
}

/** A regular file, read and written by position. */
export interface OpenFile {
  /** Its size when it was opened. */
  readonly size: number;
  /** Gives exactly `length` bytes, or rejects. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** If this rejects, a part of `data` may have been written. */
  write(offset: number, data: Uint8Array): Promise<void>;
  truncate(size: number): Promise<void>;
  /** Resolves once what was written would survive a power cut. */
  sync(): Promise<void>;
  close(): Promise<void>;
}

/** Bytes, text to be written as UTF-8, or blocks of bytes for a file that is too large to hold. */
type Content = Uint8Array | string | AsyncIterable<Uint8Array>;

/** The machine's file system, or a simulation's. Calls that change one path take effect in the order they were made. */
export interface Disk {
  /** Rejects for a file of more than `maxBytes`. Default: 16 MiB. */
  readFile(path: string, options?: { readonly maxBytes?: number }): Promise<Uint8Array>;
  /** Makes or replaces a file, and makes its folders. A failure or a power cut leaves the old file or the new one. */
  writeFile(path: string, content: Content): Promise<void>;
  /**
   * Adds all of `content` to a file, or none of it. The file and its folders are made unless `create` is false. With
   * `sync`, it resolves once the file would survive a power cut.
   */
  appendFile(
    path: string,
    content: Content,
    options?: { readonly create?: boolean; readonly sync?: boolean },
  ): Promise<void>;
  /** Moves a file or a folder, replacing a file at `to`. Between file systems it copies, which `signal` can end. */
  move(from: string, to: string, options?: { readonly signal?: AbortSignal }): Promise<void>;
  /** Removes a file or a link. */
  remove(path: string): Promise<void>;

  /** Undefined if nothing is there. A link at the end of the path is not followed. */
  entry(path: string): Promise<DiskEntry | undefined>;
  /** The names in a folder, sorted. */
  list(folder: string): Promise<string[]>;
  /** Makes a folder and those above it, unless they exist. */
  makeFolders(folder: string): Promise<void>;
  /** Removes an empty folder. */
  removeFolder(folder: string): Promise<void>;
  /** The absolute path, with every link followed. */
  realPath(path: string): Promise<string>;
  /** The size of the file system that holds `path`, and the room left on it. */
  space(path: string): Promise<{ readonly totalBytes: number; readonly freeBytes: number }>;

  /**
   * `read` and `update` need a file that exists. `create` makes one, with `permissions` if they are given, and needs
   * the name to be free. A link at the end of the path is refused.
   */
  open(
    path: string,
    mode: 'read' | 'update' | 'create',
    options?: { readonly permissions?: number | undefined },
  ): Promise<OpenFile>;
}
