import { join } from 'node:path';
import type { z } from 'zod';
import { string } from '../../framework/index.js';
import { dataFolder, filePath } from '../common/settings.js';

/** Arguments of events about files. Two names and a reason fit F´'s 512-byte packet. */
export const fileName = string(180);
export const reason = string(120);

/** A path in the configuration. By default it is under TPRIME_DATA, or else under tprime-data in the working folder. */
export function dataPath(name: string): z.ZodDefault<z.ZodString> {
  return filePath.default(() => join(dataFolder(), name));
}

/** The folder that the ground can reach. */
export const root = dataPath('files');
