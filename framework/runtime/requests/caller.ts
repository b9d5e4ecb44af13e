import { LIMITS } from '../../../config/limits.js';
import { codecOf } from '../../codec/codec.js';
import { requestErrorOn, type RequestError } from '../../component/request.js';
import { endpointName, type Endpoint } from '../../topology/model.js';
import { within } from '../../types/errors.js';
import { buffersIn, type BuffersIn } from '../buffers-in.js';
import type { Shell } from '../shell.js';
import { Deadlines, Waiting } from './deadlines.js';
import type { Job, Reason } from './job.js';

const ignore = (): void => undefined;

/** A request from when it is made until its caller has an answer. */
export class OpenRequest extends Waiting implements Job {
  withdrawn = false;
  readonly promise: Promise<unknown>;
  /** Called when it ends without a reply. */
  onGivenUp: (() => void) | undefined;
  #resolve!: (value: unknown) => void;
  #reject!: (error: RequestError) => void;

  constructor(
    private readonly caller: Caller,
    readonly args: unknown,
  ) {
    super();
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  reply(value: unknown): void {
    if (this.caller.forget(this)) this.#resolve(value);
    else this.caller.dropLateReply(value);
  }

  refuse(reason: Reason, detail: string): void {
    if (!this.caller.forget(this)) return;
    this.withdrawn = true;
    this.onGivenUp?.();
    // A caller may ignore the promise, and then a peer's silence must not end the process.
    this.promise.catch(ignore);
    this.#reject(this.caller.errorFor(reason, detail));
  }
}

/** One output of a request: it checks the arguments, keeps the time, and gives the promise. */
export class Caller {
  readonly #open: Deadlines<OpenRequest>;
  readonly #label: string;
  readonly #copy: (args: unknown) => unknown;
  readonly #argumentBuffers: BuffersIn | undefined;
  readonly #replyBuffers: BuffersIn | undefined;

  constructor(
    readonly shell: Shell,
    private readonly output: Endpoint,
    /** The name of the instance that replies. */
    provider: string,
  ) {
    const { args, request } = output.port.port;
    const { timeoutMs } = request!;
    this.#open = new Deadlines(shell.node.time, timeoutMs, (open) =>
      open.refuse('timeout', `${provider} gave no reply within ${timeoutMs} ms`),
    );
    this.#label = endpointName(output);
    this.#copy = codecOf(args, shell.node.wire).copy;
    this.#argumentBuffers = buffersIn(args);
    this.#replyBuffers = request!.returns && buffersIn(request!.returns);
    shell.whenGivingUp(() => {
      this.#open.endAll((open) => open.refuse('stopped', `${shell.instance.name} is stopping`));
    });
  }

  get openCount(): number {
    return this.#open.size;
  }

  get hasRoom(): boolean {
    return this.#open.size < LIMITS.openRequestsPerOutput;
  }

  /** Hands the request to `send`, unless it cannot be made. Bad arguments are thrown at once, as for any port. */
  call(args: unknown, send: (request: OpenRequest) => unknown): Promise<unknown> {
    let copied: unknown;
    try {
      copied = this.#copy(args);
    } catch (error) {
      throw within(this.#label, error);
    }
    this.#argumentBuffers?.handOver(copied);
    const hadRoom = this.hasRoom;
    const request = new OpenRequest(this, copied);
    this.#open.add(request);
    if (this.shell.state === 'stopped') this.dropUnsent(request, 'stopped', 'its caller has stopped');
    else if (!hadRoom) this.dropUnsent(request, 'busy', `${LIMITS.openRequestsPerOutput} requests are open already`);
    else send(request);
    return request.promise;
  }

  /** Ends a request that never left this output, and counts it. */
  dropUnsent(request: OpenRequest, reason: Reason, why: string): void {
    this.#argumentBuffers?.release(request.args);
    this.shell.reportDrop({ port: this.output.port.name, unit: 'request', reason: why });
    request.refuse(reason, why);
  }

  dropLateReply(value: unknown): void {
    this.#replyBuffers?.release(value);
    this.shell.reportDrop({ port: this.output.port.name, unit: 'response', reason: 'its caller had stopped waiting' });
  }

  /** Returns whether it was still open. */
  forget(request: OpenRequest): boolean {
    if (!this.#open.delete(request)) return false;
    this.shell.node.pacer.signal();
    return true;
  }

  errorFor(reason: Reason, detail: string): RequestError {
    const error = requestErrorOn(this.#label, reason, detail);
    error.origin = { instance: this.shell.instance.name, port: this.output.port.name };
    return error;
  }
}
