import { once } from 'node:events';

const LOOPBACK = '127.0.0.1';
/** Where Chrome and editors look first. */
export const FIRST_INSPECTOR_PORT = 9229;

const inspector = (): typeof import('node:inspector') | undefined =>
  process.features.inspector ? process.getBuiltinModule('node:inspector') : undefined;

/** Whether a debugger can stop this process, however its inspector was opened. */
export function isBeingDebugged(): boolean {
  return inspector()?.url() !== undefined;
}

async function isFree(port: number): Promise<boolean> {
  const server = process.getBuiltinModule('node:net').createServer();
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    await once(server.close(), 'close');
    return true;
  } catch {
    return false;
  }
}

/** Lets a debugger attach on loopback, at that port if it is free. Node prints the address. */
export async function openInspector(port: number): Promise<void> {
  if (!process.features.inspector) throw new Error('this build of Node cannot be debugged');
  if (!isBeingDebugged()) inspector()!.open((await isFree(port)) ? port : 0, LOOPBACK);
}
