import { LIMITS } from '../../config/limits.js';
import type { Drop } from '../component/context.js';
import { portsOf, type PortEntry } from '../component/port-table.js';
import { requestErrorOn } from '../component/request.js';
import type { Connection, Instance, RemoteEnd } from '../topology/model.js';
import { isThenable } from '../types/rules.js';
import { buffersIn } from './buffers-in.js';
import { HoldWatch } from './hold-watch.js';
import { Mailbox } from './mailbox.js';
import type { NodeServices } from './node-services.js';
import { createOutlet, type Outlet } from './outlet.js';

/** What the runtime keeps around one component: its state, its queue and its outputs. */
export class Shell {
  state: 'created' | 'running' | 'stopped' = 'created';
  /** The guarded handler that is running, if any. */
  guardedBy: string | undefined;
  readonly mailbox: Mailbox;
  readonly #outlets = new Map<string, Outlet[]>();
  readonly #remoteEnds = new Map<string, RemoteEnd>();
  readonly #onGivingUp: (() => void)[] = [];
  readonly #onStopped: (() => void)[] = [];

  constructor(
    readonly instance: Instance,
    readonly node: NodeServices,
    outgoing: readonly Connection[],
  ) {
    const holdWatch = new HoldWatch(node.time, (port) => {
      const seconds = LIMITS.handlerHoldMs / 1000;
      node.reporter.log.QueueHeld({ instance: instance.name, port, seconds, calls: this.mailbox.length });
    });
    this.mailbox = new Mailbox(node.scheduler, node.pacer.signal, holdWatch);

    const targets = new Map<string, string>();
    for (const { from, to, receiver, remote } of outgoing) {
      targets.set(`${from.port.name} ${from.index}`, receiver ?? to.instance.name);
      if (remote) this.#remoteEnds.set(from.port.name, remote);
    }
    for (const port of portsOf(instance.component).outputs.values()) {
      const outlets = Array.from({ length: instance.sizes.get(port) ?? 1 }, (_, index) => {
        const label = `${instance.name}.${port.name}${port.size === undefined ? '' : `[${index}]`}`;
        const outlet = createOutlet(label, targets.get(`${port.name} ${index}`), node.pacer);
        if (!outlet.call.connected) bindToNothing(outlet, port, label);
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

  /** Present if that `$` output leads to another node. */
  remoteOf(port: `$${string}`): RemoteEnd | undefined {
    return this.#remoteEnds.get(port);
  }

  /** For whatever one of its handlers may be waiting for, and that a stop must therefore end. */
  whenGivingUp(giveUp: () => void): void {
    this.#onGivingUp.push(giveUp);
  }

  giveUpWaiting(): void {
    for (const giveUp of this.#onGivingUp) giveUp();
  }

  whenStopped(cleanUp: () => void): void {
    this.#onStopped.push(cleanUp);
  }

  markStopped(): void {
    this.state = 'stopped';
    this.mailbox.close();
    this.giveUpWaiting();
    for (const cleanUp of this.#onStopped.splice(0)) cleanUp();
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

function bindToNothing(outlet: Outlet, { port }: PortEntry, label: string): void {
  // A port with a result only lends its buffers.
  const buffers = port.returns ? undefined : buffersIn(port.args);
  const discard = (args: unknown): Promise<never> | undefined => {
    buffers?.release(args);
    if (!port.request) return undefined;
    const refused = Promise.reject(requestErrorOn(label, 'failed', 'it is not connected'));
    // Its caller may ignore it.
    refused.catch(() => undefined);
    return refused;
  };
  outlet.bind(discard, () => true, 0);
}
