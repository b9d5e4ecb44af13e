import type { Drop } from '../component/context.js';
import { portsOf, type PortEntry } from '../component/port-table.js';
import type { Instance } from '../topology/model.js';
import { messageOf } from '../types/errors.js';
import { buffersIn } from './buffers-in.js';
import { Mailbox } from './mailbox.js';
import type { NodeServices } from './node-services.js';
import { createOutlet, type Outlet } from './outlet.js';

/** A port with a result could not give one. Its caller cannot go on, so this is thrown there. */
export class PortCallError extends Error {
  override readonly name = 'PortCallError';

  constructor(port: string, cause: unknown) {
    super(`the call to ${port} failed: ${messageOf(cause)}`, { cause });
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** What the runtime keeps around one component: its state, its queue and its outputs. */
export class Shell {
  state: 'created' | 'running' | 'stopped' = 'created';
  /** The guarded handler that is running, if any. */
  guardedBy: string | undefined;
  readonly mailbox: Mailbox;
  readonly #outlets = new Map<string, Outlet[]>();

  constructor(
    readonly instance: Instance,
    readonly node: NodeServices,
    targetOf: (port: PortEntry, index: number) => string | undefined,
  ) {
    this.mailbox = new Mailbox(node.scheduler, node.pacer.signal);
    for (const port of portsOf(instance.component).outputs.values()) {
      const outlets = Array.from({ length: instance.sizes.get(port) ?? 1 }, (_, index) => {
        const label = `${instance.name}.${port.name}${port.size === undefined ? '' : `[${index}]`}`;
        const outlet = createOutlet(label, targetOf(port, index), node.pacer);
        if (!outlet.call.connected) bindToNothing(outlet, port);
        return outlet;
      });
      this.#outlets.set(port.name, outlets);
    }
  }

  outlets(port: string): readonly Outlet[] {
    return this.#outlets.get(port) ?? [];
  }

  /** One of the `$` outputs, if the component has it and it is connected. */
  standardOutput(port: `$${string}`): Outlet['call'] | undefined {
    const call = this.outlets(port)[0]?.call;
    return call?.connected ? call : undefined;
  }

  /** Events and telemetry may be written while components are still being made, when no port works yet. */
  whenWired(call: () => unknown): void {
    if (this.node.beforeWiring) this.node.beforeWiring.push(call);
    else call();
  }

  readonly reportDrop = (drop: Drop): void => {
    this.node.reporter.dropped(this.instance.name, drop);
  };

  reportFailure(port: string, error: unknown): void {
    this.node.reporter.handlerFailed(this.instance.name, port, error);
  }

  readonly contain =
    <A extends unknown[]>(label: string, callback: (...args: A) => unknown) =>
    (...args: A): void => {
      try {
        const result = callback(...args);
        if (isThenable(result)) result.then(undefined, (error: unknown) => this.reportFailure(label, error));
      } catch (error) {
        this.reportFailure(label, error);
      }
    };
}

function bindToNothing(outlet: Outlet, { port }: PortEntry): void {
  // A port with a result only lends its buffers.
  const buffers = port.returns ? undefined : buffersIn(port.args);
  outlet.bind(
    (args) => buffers?.release(args),
    () => true,
    0,
  );
}
