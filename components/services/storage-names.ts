import { join } from 'node:path';
import { z } from 'zod';
import { string } from '../../framework/index.js';
import { dataFolder } from '../common/settings.js';

/** Two of these and a reason fit F´'s 512-byte packet. */
export const fileName = string(180);
export const reason = string(120);

/** A path in the configuration. By default it is under TPRIME_DATA, or else under tprime-data in the working folder. */
export function dataPath(name: string): z.ZodDefault<z.ZodString> {
  const usual = (): string => join(dataFolder(), name);
  return z.string().min(1).meta({ path: true }).default(usual);
}

/** The folder that the ground can reach. */
export const root = dataPath('files');
