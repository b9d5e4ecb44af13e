import { closeSync, writeSync } from 'node:fs';
import { errorCode } from '../error-code.js';
import { errnoError, loadLibc, type Libc } from '../linux/libc.js';
import { Readiness } from '../linux/readiness.js';
import { SimulatedBus } from '../simulated-network/bus.js';
import type { SimulatedContext } from '../simulated-network/streams.js';
import { failure, type SocketFailure, type SocketResult } from '../sockets/socket.js';
import { FD_BYTES } from './can-frame.js';

export interface RawCan {
  /** Never blocks. Gives false if the interface has no room now, and throws if it refuses the frame. */
  write(raw: Uint8Array): boolean;
  close(): void;
}

export interface RawListener {
  /** How many frames it can take in one go. The rest wait in the system's buffer for the next turn. */
  readonly room: number;
  /** `own` marks the echo of a frame that this socket sent, once it has been on the bus. */
  frame(raw: Uint8Array, own: boolean): void;
  overrun(frames: number): void;
  failed(why: SocketFailure): void;
}

const PF_CAN = 29;
const CAN_RAW = 1;
const SOCK_RAW = 3;
const SOCK_NONBLOCK = 0x800;
const SOCK_CLOEXEC = 0x80000;
const SOL_SOCKET = 1;
const SO_ERROR = 4;
const SO_RCVBUF = 8;
const SO_RXQ_OVFL = 40;
const SOL_CAN_RAW = 101;
const ERROR_FILTER = 2;
const OWN_MESSAGES = 4;
const FD_FRAMES = 5;
const MSG_CONFIRM = 0x800;
/** How many frames are read before the rest of the event loop gets its turn. */
const FRAMES_PER_TURN = 256;

const CAUSES: Readonly<Record<string, string>> = {
  EAFNOSUPPORT: 'this kernel has no CAN support',
  EPROTONOSUPPORT: 'this kernel has no raw CAN sockets (modprobe can-raw)',
  ENODEV: 'there is no such CAN interface',
  ENXIO: 'there is no such CAN interface',
  ENETDOWN: 'the interface is down',
  EINVAL: 'the interface does not take such frames; FD needs mtu 72',
};

export function canFailure(status: SocketFailure['status'], error: unknown): SocketFailure {
  const cause = CAUSES[errorCode(error)];
  return cause === undefined ? failure(status, error) : { status, cause };
}

function bindTo(libc: Libc, fd: number, name: string): void {
  const set = (level: number, option: number, value: number): number =>
    libc.setsockopt(fd, level, option, Int32Array.of(value), 4);
  const index = libc.ifNameToIndex(name);
  if (index === 0) throw Object.assign(new Error(), { code: 'ENODEV' });
  set(SOL_CAN_RAW, ERROR_FILTER, 0x1fff_ffff);
  set(SOL_CAN_RAW, OWN_MESSAGES, 1);
  set(SOL_CAN_RAW, FD_FRAMES, 1);
  set(SOL_SOCKET, SO_RXQ_OVFL, 1);
  set(SOL_SOCKET, SO_RCVBUF, 2 ** 20);
  const address = new Int32Array(6);
  new Uint16Array(address.buffer)[0] = PF_CAN;
  address[1] = index;
  libc.bind(fd, address, address.byteLength);
  // Binding to an interface that is down succeeds, and leaves an error on the socket.
  const pending = new Int32Array(1);
  libc.getsockopt(fd, SOL_SOCKET, SO_ERROR, pending, Int32Array.of(4));
  if (pending[0] !== 0) throw errnoError(pending[0]!);
}

function reader(libc: Libc, fd: number, listener: RawListener, isOpen: () => boolean): () => void {
  const raw = new Uint8Array(FD_BYTES);
  const control = new Uint32Array(16);
  // The one control message is the count of frames that the system has dropped, after a size and two ints.
  const countAt = libc.pointerBytes / 4 + 2;
  const limit = Math.min(FRAMES_PER_TURN, listener.room);
  let overruns = 0;
  return () => {
    for (let frames = 0; frames < limit && isOpen(); frames++) {
      const message = {
        name: null,
        nameLength: 0,
        vectors: { base: raw, length: FD_BYTES },
        vectorCount: 1,
        control,
        controlLength: control.byteLength,
        flags: 0,
      };
      let size: number;
      try {
        size = libc.recvmsg(fd, message, 0);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') listener.failed(canFailure('READ_ERROR', error));
        return;
      }
      if (message.controlLength > 0 && control[countAt] !== overruns) {
        listener.overrun((control[countAt]! - overruns) >>> 0);
        overruns = control[countAt]!;
      }
      listener.frame(raw.slice(0, size), (message.flags & MSG_CONFIRM) !== 0);
    }
  };
}

export async function openRawCan(name: string, listener: RawListener): Promise<SocketResult<RawCan>> {
  const libc = await loadLibc('a CAN transceiver');
  let fd: number | undefined;
  try {
    fd = libc.socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    bindTo(libc, fd, name);
  } catch (error) {
    if (fd !== undefined) closeSync(fd);
    return canFailure('FAILED_TO_OPEN', error);
  }
  const own = fd;
  const watcher = Readiness.shared(libc);
  let open = true;
  watcher.watch(
    own,
    reader(libc, own, listener, () => open),
  );
  return {
    status: 'SUCCESS',
    write(raw) {
      try {
        return writeSync(own, raw) > 0;
      } catch (error) {
        if (['EAGAIN', 'ENOBUFS'].includes(errorCode(error))) return false;
        throw error;
      }
    },
    close() {
      open = false;
      watcher.forget(own);
      closeSync(own);
    },
  };
}

/** Transceivers with the same interface name share a bus. */
export function openSimulatedCan(
  context: SimulatedContext,
  name: string,
  listener: RawListener,
): Promise<SocketResult<RawCan>> {
  const bus = new SimulatedBus(context, 'can');
  bus.subscribe(name, (raw) => listener.frame(raw, false));
  const write = (raw: Uint8Array): boolean => {
    bus.publish(name, raw);
    context.clock.defer(() => listener.frame(raw, true));
    return true;
  };
  return Promise.resolve({ status: 'SUCCESS', write, close: () => bus.leave() });
}
