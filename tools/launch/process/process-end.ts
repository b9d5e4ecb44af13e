import { complain } from './complain.js';
import { unwrittenBytes } from './unblocked-output.js';

export const EXIT = { clean: 0, failure: 1, usage: 2 } as const;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const LEFT_OPEN_MS = 500;
const OUTPUT_MS = 5000;

export function onStopSignal(listener: () => void): void {
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
}

/** Lets the process end by itself, and ends it if a user's module has left something open. */
export function endProcess(status: number): void {
  process.exitCode = status;
  const began = performance.now();
  setInterval(() => {
    const unwritten = unwrittenBytes();
    if (unwritten > 0 && performance.now() - began < OUTPUT_MS) return;
    const open = [...new Set(process.getActiveResourcesInfo())].filter((kind) => !/^(Pipe|TTY)Wrap$/.test(kind));
    if (unwritten > 0) complain(`exiting with ${unwritten} byte(s) of output unread`);
    else complain(`exiting although a component or its module left something open (${open.join(', ')})`);
    process.exit();
  }, LEFT_OPEN_MS).unref();
}
