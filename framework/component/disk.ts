export interface OpenFile {
  /** When it was opened. */
  readonly size: number;
  /** Exactly `length` bytes, or it rejects. */
  read(offset: number, length: number): Promise<Uint8Array>;
  write(offset: number, data: Uint8Array): Promise<void>;
  sync(): Promise<void>;
  close(): Promise<void>;
}

export interface Entry {
  readonly kind: 'file' | 'folder' | 'other';
  readonly size: number;
}

/** What the services need of a file system, so that a simulation can have its own. Errors have Node's codes. */
export interface Disk {
  /** Absolute, with every link followed. */
  realPath(path: string): Promise<string>;
  /** Does not follow a link at the end. Undefined if nothing is there. */
  entry(path: string): Promise<Entry | undefined>;
  /** Only a regular file, and never through a link at the end. `create` wants a new one; `extend` takes either. */
  open(path: string, mode: 'read' | 'create' | 'extend'): Promise<OpenFile>;
  list(folder: string): Promise<string[]>;
  makeFolders(folder: string): Promise<void>;
  removeFolder(folder: string): Promise<void>;
  remove(path: string): Promise<void>;
  /** Atomic, and on the disk when it resolves. */
  rename(from: string, to: string): Promise<void>;
}
