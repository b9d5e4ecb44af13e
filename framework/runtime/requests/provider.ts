import { codecOf } from '../../codec/codec.js';
import type { InputSpec } from '../../component/port-specs.js';
import { messageOf, within } from '../../types/errors.js';
import { isThenable } from '../../types/rules.js';
import { buffersIn } from '../buffers-in.js';
import type { Implementation } from '../implementation.js';
import { directRoom, guarded, laneInlet } from '../inlets.js';
import { HAS_STOPPED, QUEUE_FULL } from '../mailbox.js';
import type { Deliver, Inlet } from '../outlet.js';
import type { Shell } from '../shell.js';
import { Refusal, type Job, type Reason } from './job.js';

/** The input of a request. It takes Jobs in place of arguments, and answers each once whatever becomes of it. */
export function requestInlet(shell: Shell, name: string, spec: InputSpec, implementation: Implementation): Inlet {
  const { returns } = spec.port.request!;
  const handler = implementation.inputs[name]!;
  const buffers = buffersIn(spec.port.args);
  const replyCodec = returns && codecOf(returns, shell.node.wire);
  const running = new Set<Job>();
  shell.whenStopped(() => {
    for (const job of running) job.refuse('stopped', `${shell.instance.name} stopped before it replied`);
  });

  function turnAway(job: Job, reason: Reason, why: string): void {
    buffers?.release(job.args);
    shell.reportDrop({ port: name, unit: 'request', reason: why });
    job.refuse(reason, `${shell.instance.name} did not run it: ${why}`);
  }

  function fail(job: Job, error: unknown, mark: number): void {
    buffers?.releaseIfStillHeld(job.args, mark);
    if (error instanceof Refusal) return job.refuse(error.reason, error.message);
    shell.reportFailure(name, error);
    job.refuse('failed', `${shell.instance.name}.${name} failed: ${messageOf(error)}`);
  }

  function checked(result: unknown): unknown {
    try {
      return replyCodec?.copy(result);
    } catch (error) {
      throw within('its reply', error);
    }
  }

  async function finish(job: Job, result: PromiseLike<unknown>, mark: number): Promise<void> {
    running.add(job);
    try {
      job.reply(checked(await result));
    } catch (error) {
      fail(job, error, mark);
    }
    running.delete(job);
  }

  function run(job: Job, portNum: number): Promise<void> | undefined {
    if (job.withdrawn) {
      turnAway(job, 'timeout', 'its caller had stopped waiting');
      return undefined;
    }
    const mark = buffers?.handOver(job.args) ?? 0;
    try {
      const result = handler(job.args, portNum);
      if (isThenable(result)) return finish(job, result, mark);
      job.reply(checked(result));
    } catch (error) {
      fail(job, error, mark);
    }
    return undefined;
  }

  if (spec.kind === 'async') {
    const discard = (job: unknown, why: string): void =>
      turnAway(job as Job, why === QUEUE_FULL ? 'busy' : 'stopped', why);
    return laneInlet(shell, name, spec.options, { run: (job, portNum) => run(job as Job, portNum), discard });
  }

  const direct: Deliver = (job, portNum) => {
    if (shell.state === 'stopped' && !spec.options.afterStop) turnAway(job as Job, 'stopped', HAS_STOPPED);
    else void run(job as Job, portNum);
  };
  const refuseReentry = (job: unknown, why: string): void => turnAway(job as Job, 'busy', why);
  return {
    deliver: spec.kind === 'guarded' ? guarded(shell, name, direct, refuseReentry) : direct,
    hasRoom: directRoom(shell, name, implementation.hasRoom[name]),
    keepsArguments: true,
  };
}
