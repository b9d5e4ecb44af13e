export type { Disk, Entry, OpenFile } from '../../../framework/index.js';

export function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

export const SHRANK = 'it shrank while being read';
