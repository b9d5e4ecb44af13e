import { basename, dirname, join } from 'node:path';
import type { OpenFile } from '../../../framework/index.js';
import { succeeds, unlessMissing } from './disk-errors.js';
import type { FileSystem } from './file-system.js';

/** A file that takes the place of another only once it is whole and on the disk. */
export interface Replacement extends Pick<OpenFile, 'read' | 'write'> {
  commit(): Promise<void>;
  /** Never rejects. */
  abandon(): Promise<void>;
}

/** A hidden name in the same folder as `path`. */
export function hiddenBeside(path: string, ending: string): string {
  return join(dirname(path), `.${basename(path)}.${ending}`);
}

/** `temporary` must be on the same file system as `path`. What an earlier run left there is removed. */
export async function beginReplacement(system: FileSystem, path: string, temporary: string): Promise<Replacement> {
  await system.makeFolders(dirname(path));
  const old = await system.entry(path);
  await unlessMissing(system.remove(temporary));
  const permissions = old?.kind === 'file' ? old.permissions : undefined;
  const file = await system.open(temporary, 'create', { permissions });
  return {
    read: (offset, length) => file.read(offset, length),
    write: (offset, data) => file.write(offset, data),
    async commit() {
      await file.sync();
      await file.close();
      await system.move(temporary, path);
    },
    async abandon() {
      await succeeds(file.close());
      await succeeds(system.remove(temporary));
    },
  };
}
