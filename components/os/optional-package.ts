import { failure } from './sockets/socket.js';

/** Throws an error that says what to install. */
export async function loadOptional<T>(user: string, name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    const why = failure('FAILED_TO_OPEN', error).cause.split('\n')[0]!;
    throw new Error(`${user} needs the package ${name} (npm install ${name}): ${why}`, { cause: error });
  }
}
