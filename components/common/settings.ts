// Kinds of value that many components' configurations have.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { z } from 'zod';

/** A time of up to a day. Under a key that ends in `Ms`, a topology can give it with a unit, such as `5s`. */
export const milliseconds = z.int().min(0).max(86_400_000);

/** A path, which is relative to the file that gives it, or starts at the home folder with `~`. */
export const filePath = z.string().min(1).meta({ path: true });

/** How many of these optional settings were given. */
export function countGiven(...settings: unknown[]): number {
  return settings.filter((setting) => setting !== undefined).length;
}

/** The folder that TPRIME_DATA names. A service manager or an env file passes `~`, quotes and a line end on as they are. */
export function dataFolder(): string {
  const written = process.env.TPRIME_DATA ?? '';
  // Files that are stored under the name as it was typed must not be left behind.
  if (existsSync(written)) return written;
  const bare = written.replace(/^[\s\p{Cf}"'\u2018\u201c]+|[\s\p{Cf}"'\u2019\u201d]+$/gu, '');
  return bare.replace(/^(?:~|\$HOME|\$\{HOME\})(?=$|\/)/, (start) => homedir() || start) || 'tprime-data';
}
