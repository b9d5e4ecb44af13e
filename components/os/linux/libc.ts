import { getSystemErrorName } from 'node:util';
import { loadOptional } from '../optional-package.js';

type Call = (...args: unknown[]) => number;

/** The C library's calls for CAN sockets and for devices, which Node lacks. A failed one throws an error with its `code`. */
export interface Libc {
  readonly socket: Call;
  readonly bind: Call;
  readonly setsockopt: Call;
  readonly getsockopt: Call;
  readonly recvmsg: Call;
  readonly eventfd: Call;
  /** 0 if there is no such interface. */
  readonly ifNameToIndex: Call;
  readonly pointerBytes: number;
  addressOf(memory: Uint8Array): bigint;
  ioctl(fd: number, request: number, argument: Uint8Array | number): number;
  /** Runs on a thread of Node's pool. The caller must keep `argument` until it is done. */
  ioctlLater(fd: number, request: number, argument: Uint8Array): Promise<number>;
  /** Waits on a thread of Node's pool. `done` is called whatever the outcome. */
  poll(descriptors: Int32Array, done: () => void): void;
}

export function errnoError(errno: number): Error {
  const code = getSystemErrorName(-errno);
  return Object.assign(new Error(code), { code });
}

let loaded: Promise<Libc> | undefined;

async function load(user: string): Promise<Libc> {
  const koffi = (await loadOptional(user, 'koffi', () => import('koffi'))).default;
  // The process's own symbols, whichever C library it has.
  const library = koffi.load(null);
  const vector = koffi.struct({ base: 'void *', length: 'size_t' });
  const message = koffi.struct({
    name: 'void *',
    nameLength: 'uint32',
    vectors: koffi.pointer(vector),
    vectorCount: 'size_t',
    control: 'void *',
    controlLength: 'size_t',
    flags: 'int',
  });
  const checked = (name: string, result: string, parameters: (string | ReturnType<typeof koffi.inout>)[]): Call => {
    const call = library.func(name, result, parameters) as Call;
    return (...args) => {
      const returned = call(...args);
      if (returned < 0) throw errnoError(koffi.errno());
      return returned;
    };
  };
  const poll = library.func('poll', 'int', ['void *', 'unsigned long', 'int']);
  const ioctl = library.func('ioctl', 'int', ['int', 'unsigned long', 'void *']);
  const ioctlWithMemory = checked('ioctl', 'int', ['int', 'unsigned long', 'void *']);
  const ioctlWithNumber = checked('ioctl', 'int', ['int', 'unsigned long', 'unsigned long']);
  return {
    socket: checked('socket', 'int', ['int', 'int', 'int']),
    bind: checked('bind', 'int', ['int', 'void *', 'uint32']),
    setsockopt: checked('setsockopt', 'int', ['int', 'int', 'int', 'void *', 'uint32']),
    getsockopt: checked('getsockopt', 'int', ['int', 'int', 'int', 'void *', 'void *']),
    recvmsg: checked('recvmsg', 'long', ['int', koffi.inout(koffi.pointer(message)), 'int']),
    eventfd: checked('eventfd', 'int', ['uint32', 'int']),
    ifNameToIndex: checked('if_nametoindex', 'uint32', ['str']),
    pointerBytes: koffi.sizeof('void *'),
    addressOf: (memory) => koffi.address(memory),
    ioctl(fd, request, argument) {
      if (typeof argument === 'number') return ioctlWithNumber(fd, request, argument);
      return ioctlWithMemory(fd, request, argument);
    },
    ioctlLater: (fd, request, argument) =>
      new Promise((resolve, reject) => {
        ioctl.async(fd, request, argument, (error: Error | null, returned: number) => {
          if (error) reject(error);
          else if (returned < 0) reject(errnoError(koffi.errno()));
          else resolve(returned);
        });
      }),
    // With a limit, so that a process which exits abruptly is not held by the thread.
    poll: (descriptors, done) => void poll.async(descriptors, descriptors.length / 2, 250, done),
  };
}

/** `user` says who needs koffi, in the error for a machine that lacks it. */
export function loadLibc(user: string): Promise<Libc> {
  loaded ??= load(user);
  return loaded;
}
