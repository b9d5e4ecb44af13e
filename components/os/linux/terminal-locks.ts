/** The two ways in which the kernel knows that a terminal is taken. Node has a call for neither. */
interface TerminalLocks {
  /** Whether a program has asked that nobody else may open it. The kernel does not hold root to that. */
  isExclusive(fd: number): boolean;
  /** Takes the lock until the descriptor closes, or gives false. */
  tryLock(fd: number): boolean;
}

const LOCK_EX = 2;
const LOCK_NB = 4;
const TIOCGEXCL = 0x8004_5440;

let loaded: Promise<TerminalLocks | undefined> | undefined;

async function load(): Promise<TerminalLocks> {
  const library = (await import('koffi')).default.load(null);
  const flock = library.func('flock', 'int', ['int', 'int']);
  const ioctl = library.func('ioctl', 'int', ['int', 'unsigned long', 'void *']);
  return {
    isExclusive(fd) {
      const answer = new Int32Array(1);
      return process.platform === 'linux' && ioctl(fd, TIOCGEXCL, answer) === 0 && answer[0] !== 0;
    },
    tryLock: (fd) => flock(fd, LOCK_EX | LOCK_NB) === 0,
  };
}

/** Gives undefined where the optional package koffi is not to be had. */
export function loadTerminalLocks(): Promise<TerminalLocks | undefined> {
  loaded ??= load().catch(() => undefined);
  return loaded;
}
