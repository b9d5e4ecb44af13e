import { expect, onTestFinished } from 'vitest';

/** One of tprime's sockets, configured if there are options. It is closed when the test ends. */
export function made(Kind, options, observer) {
  const socket = new Kind(observer);
  if (options) expect(socket.configure(options)).toEqual({ status: 'SUCCESS' });
  onTestFinished(() => {
    socket.abort();
    return socket.shutdown?.();
  });
  return socket;
}
