import type { InputSpec, InternalSpec, QueueOptions } from '../component/port-specs.js';
import { Serial, type Port } from '../component/port.js';
import { isThenable } from '../types/rules.js';
import { buffersIn, type BuffersIn } from './buffers-in.js';
import type { Implementation } from './implementation.js';
import { HAS_STOPPED, QUEUE_FULL, type Lane } from './mailbox.js';
import type { Deliver, Inlet } from './outlet.js';
import { PortCallError } from './port-call-error.js';
import type { Shell } from './shell.js';

function reentry(holder: string): string {
  return `it was re-entered while the guarded handler ${holder} was running`;
}

/**
 * Runs a handler so that nothing escapes. If it fails while it still owns a buffer, that is released. The one
 * function does all of a plain sync call, since each further one would be an indirect call for every port.
 */
function contained(
  shell: Shell,
  name: string,
  port: Port,
  handler: Deliver,
  sync?: { ifStopped?: Lane['discard'] },
): Lane['run'] {
  const buffers = buffersIn(port.args);
  const ifStopped = sync?.ifStopped;
  const fail = (error: unknown, args: unknown, mark: number): void => {
    shell.reportFailure(name, error);
    buffers?.releaseIfStillHeld(args, mark);
  };
  const watch = async (result: PromiseLike<unknown>, args: unknown, mark: number): Promise<void> => {
    try {
      await result;
    } catch (error) {
      fail(error, args, mark);
    }
  };
  return (args, portNum) => {
    if (ifStopped && shell.state === 'stopped') return void ifStopped(args, HAS_STOPPED);
    const mark = buffers ? buffers.handOver(args) : 0;
    try {
      const result = handler(args, portNum);
      if (result === undefined || !isThenable(result)) return undefined;
      const finished = watch(result, args, mark);
      // A queue waits for its handler, but a sender does not.
      return sync ? undefined : finished;
    } catch (error) {
      fail(error, args, mark);
    }
    return undefined;
  };
}

function discarder(shell: Shell, name: string, port: Port): Lane['discard'] {
  const buffers = buffersIn(port.args);
  return (args, reason) => {
    buffers?.release(args);
    shell.reportDrop({ port: name, reason });
  };
}

/** Holds the instance's guard while `handler` runs. In F´ a second entry would deadlock. */
export function guarded(
  shell: Shell,
  name: string,
  handler: Deliver,
  refuse: (args: unknown, why: string) => unknown,
): Deliver {
  return (args, portNum) => {
    if (shell.guardedBy !== undefined) return refuse(args, reentry(shell.guardedBy));
    shell.guardedBy = name;
    try {
      return handler(args, portNum);
    } finally {
      shell.guardedBy = undefined;
    }
  };
}

function withResult(shell: Shell, name: string, { kind }: InputSpec, handler: Deliver): Deliver {
  const refuse = (_: unknown, why: string): never => {
    throw new Error(why);
  };
  const run = kind === 'guarded' ? guarded(shell, name, handler, refuse) : handler;
  return (args, portNum) => {
    try {
      return run(args, portNum);
    } catch (error) {
      shell.reportFailure(name, error);
      throw new PortCallError(`${shell.instance.name}.${name}`, error);
    }
  };
}

function withoutResult(shell: Shell, name: string, { kind, port, options }: InputSpec, handler: Deliver): Deliver {
  const discard = discarder(shell, name, port);
  const safe = contained(shell, name, port, handler, { ifStopped: options.afterStop ? undefined : discard });
  return kind === 'guarded' ? guarded(shell, name, safe, discard) : safe;
}

/** A sync or guarded input has no room before its instance starts. After it stops, nobody should wait for it. */
export function directRoom(shell: Shell, name: string, own?: Inlet['hasRoom']): Inlet['hasRoom'] {
  return (portNum) => {
    if (shell.state !== 'running') return shell.state === 'stopped';
    try {
      return own ? own(portNum) : true;
    } catch (error) {
      shell.reportFailure(`hasRoom.${name}`, error);
      return true;
    }
  };
}

export function inputInlet(shell: Shell, name: string, spec: InputSpec, implementation: Implementation): Inlet {
  const handler = implementation.inputs[name]!;
  if (spec.kind === 'async') return queuedInlet(shell, name, spec, handler, implementation.overflow[name]);
  return {
    deliver: spec.port.returns ? withResult(shell, name, spec, handler) : withoutResult(shell, name, spec, handler),
    hasRoom: directRoom(shell, name, implementation.hasRoom[name]),
    keepsArguments: false,
  };
}

export function queuedInlet(
  shell: Shell,
  name: string,
  { port, options }: InputSpec | InternalSpec,
  handler: Deliver,
  hook: Deliver | undefined,
): Inlet {
  return laneInlet(shell, name, options, {
    run: contained(shell, name, port, handler),
    discard: discarder(shell, name, port),
    overflow: hook && contained(shell, `overflow.${name}`, port, hook),
    buffers: buffersIn(port.args),
  });
}

interface LaneWork extends Pick<Lane, 'run' | 'discard'> {
  /** For the policy `hook`. */
  readonly overflow?: Deliver;
  readonly buffers?: BuffersIn;
}

/** An input with a lane of its own in the instance's queue, and the port's policy for when that is full. */
export function laneInlet(
  shell: Shell,
  name: string,
  options: QueueOptions,
  { run, discard, overflow, buffers }: LaneWork,
): Inlet {
  const { mailbox, instance } = shell;
  const depth = options.depth ?? instance.queueDepth;
  const lane = mailbox.addLane(depth, { priority: options.priority ?? 0, nameOf: () => name, run, discard });

  let overflowed = false;
  const policies = {
    'drop-newest': (args) => discard(args, QUEUE_FULL),
    'drop-oldest': (args, portNum) => {
      mailbox.discardOldest(lane, QUEUE_FULL);
      mailbox.post(lane, args, portNum);
    },
    hook: overflow!,
    fatal: (args) => {
      discard(args, QUEUE_FULL);
      if (overflowed) return;
      overflowed = true;
      shell.node.reporter.log.QueueOverflow({ instance: instance.name, port: name, depth });
    },
  } satisfies Record<string, Deliver>;
  const whenFull: Deliver = policies[options.onFull ?? 'drop-newest'];

  return {
    deliver(args, portNum) {
      buffers?.handOver(args);
      if (!mailbox.post(lane, args, portNum)) whenFull(args, portNum);
    },
    hasRoom: () => !lane.messages.full,
    keepsArguments: true,
  };
}

/**
 * For one of a component's hooks. Gives a function that runs it contained: in its turn in the queue if there is one, and
 * otherwise at once. At most `depth` runs can be waiting.
 */
export function betweenHandlers<A>(
  shell: Shell,
  name: string,
  depth: number,
  hook: (subject: A) => unknown,
): (subject: A) => void {
  const run = contained(shell, name, Serial, hook as Deliver);
  if (shell.instance.component.definition.spec.kind === 'passive') return (subject) => void run(subject, 0);
  const lane = shell.mailbox.addLane<A>(depth, { priority: 0, nameOf: () => name, run, discard: () => undefined });
  return (subject) => void shell.mailbox.post(lane, subject, 0);
}
