import { FwBuffer, type Handlers } from '../../../framework/index.js';
import type { SendStatus } from '../../common/byte-stream-model.js';
import { reportChanges } from '../../common/telemetry-period.js';
import type { Received, Socket, TakeAtOnce } from '../../os/sockets/socket.js';
import { SocketReadTask, type LinkState } from '../../os/sockets/socket-read-task.js';
import type { AnyDriver, DriverContext } from './driver-parts.js';
import { StreamInbox, type PoolObserver } from './stream-inbox.js';
import { StreamOutbox, type Outbox } from './stream-outbox.js';

interface DriverPieces<Chunk extends Received> {
  readonly socket: Socket<Chunk>;
  readonly outbox: Outbox;
  readonly deliver: (chunk: Chunk) => Promise<void>;
  readonly atOnce?: TakeAtOnce;
  /** Where the driver logs its own events. */
  readonly onState: (state: LinkState) => void;
  readonly passive?: boolean;
}

interface Driver {
  readonly handlers: Handlers<AnyDriver> & {
    readonly start: () => void;
    readonly stop: (deadline: AbortSignal) => Promise<void>;
    readonly hasRoom: { readonly send: () => boolean };
  };
  /** Starts, and waits for the first try to open. For drivers that need no peer to do so. */
  readonly startAndTry: () => Promise<void>;
}

/** The behaviour of ByteStreamDriverModel, over any Socket. */
export function driverCore<Chunk extends Received>(context: DriverContext, pieces: DriverPieces<Chunk>): Driver {
  const { config, out, tlm, clock, stopping, signalRoom, contain } = context;
  const { socket, outbox } = pieces;
  let up = false;
  let connections = 0;
  let received = 0;
  let onTried: (() => void) | undefined;
  const isUp = (): boolean => up && socket.isOpen;

  function reportLink(): void {
    tlm.Connected(up);
    tlm.Reconnects(Math.max(0, connections - 1) >>> 0);
  }

  function reportBytes(): void {
    tlm.BytesSent(BigInt(outbox.sent));
    tlm.BytesRecv(BigInt(received));
  }
  const reportIfChanged = reportChanges(clock, config.telemetryMs, () => outbox.sent + received, reportBytes);

  async function onState(change: LinkState): Promise<void> {
    up = change.state === 'connected';
    if (up) connections++;
    pieces.onState(change);
    reportLink();
    signalRoom();
    onTried?.();
    if (change.state === 'connected') {
      await out.ready.ready(stopping);
      out.ready();
    } else if (change.state === 'disconnected') {
      // A peer that has only closed its sending side can still take the answers.
      void outbox.flush();
      await out.recv.ready(stopping);
      out.recv({ buffer: FwBuffer.empty(), status: 'RECV_ERROR' });
    }
  }

  // A pool that throws must not end the loop.
  const reportFailure = contain('recv', (error: unknown) => {
    throw error;
  });

  const task = new SocketReadTask(socket, {
    reconnect: config.reconnect,
    retryMinMs: config.retryMinMs,
    retryMaxMs: config.retryMaxMs,
    passive: pieces.passive,
    timing: context,
    onState,
    atOnce(data) {
      let rest: Uint8Array | undefined;
      try {
        rest = pieces.atOnce ? pieces.atOnce(data) : data;
      } catch (error) {
        reportFailure(error);
      }
      received += data.length - (rest?.length ?? 0);
      return rest;
    },
    onData(chunk) {
      received += chunk.data.length;
      return pieces.deliver(chunk).catch(reportFailure);
    },
  });

  const handlers: Driver['handlers'] = {
    inputs: {
      send: ({ buffer }): SendStatus => (isUp() ? outbox.offer(buffer.data) : 'SEND_ERROR'),
      recvReturnIn({ buffer }) {
        if (buffer.pool) out.deallocate({ buffer });
      },
      async disconnect({ abort }) {
        if (!socket.isOpen) return;
        const connection = connections;
        up = false;
        if (abort) socket.abort();
        await outbox.flush();
        if (connection === connections) await socket.close();
      },
      run() {
        reportLink();
        reportBytes();
      },
    },
    hasRoom: { send: () => isUp() && outbox.hasRoom },
    start: () => task.start(),
    async stop(deadline) {
      deadline.addEventListener('abort', () => {
        task.stop();
        socket.abort();
      });
      up = false;
      await outbox.flush();
      task.stop();
      await task.join();
      reportIfChanged();
    },
  };

  const startAndTry = (): Promise<void> =>
    new Promise((resolve) => {
      onTried = resolve;
      stopping.addEventListener('abort', () => resolve());
      task.start();
    });
  return { handlers, startAndTry };
}

/** A driver for a stream of bytes, where boundaries mean nothing. */
export function streamDriver(
  context: DriverContext,
  socket: Socket,
  options: Pick<DriverPieces<Received>, 'onState' | 'passive'> & PoolObserver,
): Driver {
  const inbox = new StreamInbox(context, options);
  const outbox = new StreamOutbox(context, socket);
  const receive: TakeAtOnce = (data) => inbox.deliverAtOnce(data);
  return driverCore(context, {
    ...options,
    socket,
    outbox,
    atOnce: (data) => outbox.answering(receive, data),
    deliver: ({ data }) => inbox.deliver(data),
  });
}
