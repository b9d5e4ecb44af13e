import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realDisk } from '../../../components/os/disk/real-disk.js';
import { IncomingFile } from '../../../tools/ground/downlink/incoming-file.js';
import { folderWith } from '../../support/files.js';

const everything = (folder) => readdirSync(folder, { recursive: true }).sort();

function begin(parent, destination, disk = realDisk) {
  return IncomingFile.begin(disk, join(parent, 'down'), { kind: 'START', index: 0, size: 8, source: 'a', destination });
}

describe('a downlink that fails', () => {
  test('leaves none of the folders that were made for it', async () => {
    const parent = folderWith({});
    const file = await begin(parent, 'a/b/f');
    await file.abandon();
    expect(everything(parent)).toEqual([]);
  });

  test('leaves none either if its file cannot be made', async () => {
    const parent = folderWith({});
    const fullDisk = {
      entry: (path) => realDisk.entry(path),
      realPath: (path) => realDisk.realPath(path),
      makeFolders: (path) => realDisk.makeFolders(path),
      remove: (path) => realDisk.remove(path),
      removeFolder: (path) => realDisk.removeFolder(path),
      open: () => Promise.reject(new Error('the disk is full')),
    };
    await expect(begin(parent, 'a/b/f', fullDisk)).rejects.toThrow('the disk is full');
    expect(everything(parent)).toEqual([]);
  });

  test('keeps a folder that was there before, even if it is empty', async () => {
    const parent = folderWith({});
    mkdirSync(join(parent, 'down/a'), { recursive: true });
    const file = await begin(parent, 'a/b/f');
    await file.abandon();
    expect(everything(parent)).toEqual(['down', 'down/a']);
  });

  test('keeps a folder that has got another file meanwhile', async () => {
    const parent = folderWith({});
    const file = await begin(parent, 'a/b/f');
    writeFileSync(join(parent, 'down/a/other'), '');
    await file.abandon();
    expect(everything(parent)).toEqual(['down', 'down/a', 'down/a/other']);
  });
});
