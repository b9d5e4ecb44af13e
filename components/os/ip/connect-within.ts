import type { Socket as NetSocket, TcpNetConnectOpts } from 'node:net';
import { Patience } from '../sockets/patience.js';
import { CLOSED_HERE, noAnswer, type SocketFailure } from '../sockets/socket.js';
import { ipFailure } from './address.js';
import { dial, type DialOptions } from './dial.js';

interface ConnectSteps<Result> {
  readonly create: (target: TcpNetConnectOpts) => NetSocket;
  /** What must succeed before the connection counts. Its socket is destroyed if the try is given up. */
  readonly handshake: (socket: NetSocket) => Promise<Result>;
  /** The failure when it is the handshake that runs out of time. Default: as for the dial. */
  readonly unfinished?: (socket: NetSocket) => SocketFailure;
}

/** One try to connect, from the name's lookup to the end of a handshake. After a failure nothing is left open. */
export function connectWithin<Result>(
  options: DialOptions,
  cancelled: AbortSignal,
  steps: ConnectSteps<Result>,
): Promise<Result | SocketFailure> {
  return new Promise((resolve) => {
    const over = new AbortController();
    let socket: NetSocket | undefined;

    function settle(result: Result | SocketFailure): void {
      patience.cancel();
      cancelled.removeEventListener('abort', cancel);
      socket?.off('error', fail);
      resolve(result);
    }

    function giveUp(why: SocketFailure): void {
      settle(why);
      over.abort();
      socket?.destroy();
    }

    const cancel = (): void => giveUp(CLOSED_HERE);
    const fail = (error: unknown): void => giveUp(ipFailure('FAILED_TO_CONNECT', error));
    const patience = new Patience(options.connectTimeoutMs, () =>
      giveUp((socket && steps.unfinished?.(socket)) ?? noAnswer(options.connectTimeoutMs)),
    );
    cancelled.addEventListener('abort', cancel);
    dial(options, steps.create, over.signal)
      .then((dialled) => {
        socket = dialled.on('error', fail);
        over.signal.throwIfAborted();
        return steps.handshake(dialled);
      })
      .then(settle, fail);
  });
}
