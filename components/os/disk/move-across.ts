// Moving between file systems, where a rename cannot. At every step one whole copy exists under its own name.

import { join, resolve, sep } from 'node:path';
import { NotUndone, succeeds, systemError } from './disk-errors.js';
import type { FileSystem } from './file-system.js';
import { blocksAt, withFile, writeBlocks } from './open-files.js';
import { hiddenBeside } from './replacement.js';

async function copyTree(system: FileSystem, from: string, to: string, signal?: AbortSignal): Promise<void> {
  const entry = await system.entry(from);
  if (!entry) throw systemError('ENOENT');
  if (entry.kind === 'link' || entry.kind === 'other')
    throw new Error('a link or a special file cannot move to another file system');
  if (entry.kind === 'folder') {
    await system.makeFolders(to);
    for (const name of await system.list(from)) await copyTree(system, join(from, name), join(to, name), signal);
    return;
  }
  await withFile(system.open(to, 'create', { permissions: entry.permissions }), async (file) => {
    await writeBlocks(file, blocksAt(system, from, signal));
    await file.sync();
  });
}

/** Whether the copy has every file of the original, each at its present size. */
async function isComplete(system: FileSystem, original: string, copy: string): Promise<boolean> {
  const entry = await system.entry(original);
  if (entry?.kind !== 'folder') return entry?.size === (await system.entry(copy))?.size;
  for (const name of await system.list(original)) {
    if (!(await isComplete(system, join(original, name), join(copy, name)))) return false;
  }
  return true;
}

async function removeTree(system: FileSystem, path: string): Promise<void> {
  const entry = await system.entry(path);
  if (!entry) return;
  if (entry.kind !== 'folder') return system.remove(path);
  for (const name of await system.list(path)) await removeTree(system, join(path, name));
  await system.removeFolder(path);
}

/** Removes a folder in one step as far as its name goes, so that a failure leaves all of it. */
async function removeWholeFolder(system: FileSystem, folder: string): Promise<void> {
  const hidden = hiddenBeside(folder, 'moved');
  await removeTree(system, hidden);
  await system.move(folder, hidden);
  await succeeds(removeTree(system, hidden));
}

/** The original can be gone although its removal failed. The copy must stay then. */
function isGone(system: FileSystem, path: string): Promise<boolean> {
  return system.entry(path).then(
    (entry) => entry === undefined,
    () => false,
  );
}

/** Refuses what a rename would refuse. */
async function requireReplaceable(system: FileSystem, to: string, byFolder: boolean): Promise<void> {
  const isFolder = (await system.entry(to))?.kind === 'folder';
  if (isFolder !== byFolder) throw systemError(isFolder ? 'EISDIR' : 'ENOTDIR');
  if (isFolder && (await system.list(to)).length > 0) throw systemError('ENOTEMPTY');
}

export async function moveAcross(system: FileSystem, from: string, to: string, signal?: AbortSignal): Promise<void> {
  if (resolve(to).startsWith(resolve(from) + sep)) throw new Error('a folder cannot move into itself');
  const isFolder = (await system.entry(from))?.kind === 'folder';
  const replaces = (await system.entry(to)) !== undefined;
  if (replaces) await requireReplaceable(system, to, isFolder);

  const copy = hiddenBeside(to, 'new');
  const replaced = hiddenBeside(to, 'replaced');
  const renamed: { from: string; to: string }[] = [];
  async function rename(from: string, to: string): Promise<void> {
    await system.move(from, to);
    renamed.push({ from, to });
  }

  try {
    await removeTree(system, copy);
    await copyTree(system, from, copy, signal);
    if (!(await isComplete(system, from, copy))) throw new Error('it changed while being copied');
    if (replaces) await rename(to, replaced);
    await rename(copy, to);
    if (isFolder) await removeWholeFolder(system, from);
    else await system.remove(from);
  } catch (error) {
    const isInPlace = renamed.at(-1)?.to === to;
    if (isInPlace && (await isGone(system, from))) throw new NotUndone(error, 'it is now at the destination only');
    for (const step of renamed.reverse()) {
      if (await succeeds(system.move(step.to, step.from))) continue;
      throw new NotUndone(
        error,
        step.to === to ? 'it is now in both places' : 'the destination is left as .NAME.replaced',
      );
    }
    await succeeds(removeTree(system, copy));
    throw error;
  }
  if (replaces) await succeeds(removeTree(system, replaced));
}
