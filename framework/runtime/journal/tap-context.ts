import { setMaxListeners } from 'node:events';
import type { Context, Drop, EventLog, Output, Queue } from '../../component/context.js';
import type { Port } from '../../component/port.js';
import type { Container } from '../../component/products.js';
import { mapMembers, type ComponentSpec, type Members } from '../../component/spec.js';
import type { Boundary } from './boundary.js';
import { tapClock } from './tap-clock.js';
import { tapDisk } from './tap-disk.js';
import { tapContainer } from './tap-products.js';

type Args = Record<string, unknown>;
export type AnyOutput = Output<Args, unknown>;

/** The context of any component. */
export interface AnyContext extends Omit<
  Context<ComponentSpec>,
  'config' | 'out' | 'internal' | 'log' | 'tlm' | 'params' | 'products' | 'queue'
> {
  readonly config: unknown;
  readonly out: Members<AnyOutput | readonly AnyOutput[]>;
  readonly internal: Members<AnyOutput>;
  readonly log: Members<EventLog<Args>>;
  readonly tlm: Members<(value: unknown) => void>;
  readonly params: Members<unknown>;
  readonly products: Members<Container<ComponentSpec>>;
  readonly queue: Queue | undefined;
}

const NO_ARGUMENTS = Object.freeze({});
const ignore = (): void => undefined;

function tapOutput(output: AnyOutput, port: Port, site: string, index: number, boundary: Boundary): AnyOutput {
  const send = port.request ? boundary.request(site) : boundary.call(site);
  const writable = boundary.read(`${site}.writable`);
  const ready = boundary.request(`${site}.ready`);
  const call = (args: unknown = NO_ARGUMENTS): unknown => send(args, index, output);
  const request = (args: unknown): unknown => {
    const reply = call(args) as Promise<unknown>;
    // Its caller may ignore it, as it may the runtime's own.
    reply.catch(ignore);
    return reply;
  };
  const isWritable = (): boolean => output.writable;
  return Object.defineProperties(port.request ? request : call, {
    connected: { value: output.connected },
    target: { value: output.target },
    writable: { get: () => writable(index, isWritable) },
    ready: { value: (signal?: AbortSignal) => ready(undefined, index, () => output.ready(signal)) },
  }) as AnyOutput;
}

function tapEvent(event: EventLog<Args>, site: string, isThrottled: boolean, boundary: Boundary): EventLog<Args> {
  const log = boundary.call(site);
  const tapped = (args: Args = NO_ARGUMENTS): void => void log(args, 0, event);
  const resetThrottle = (): void => event.resetThrottle();
  if (!isThrottled) return Object.assign(tapped, { resetThrottle });
  // A reset decides which events come out, so it is an output too.
  const reset = boundary.call(`${site}.resetThrottle`);
  return Object.assign(tapped, { resetThrottle: () => void reset(undefined, 0, resetThrottle) });
}

function tapQueue(queue: Queue, boundary: Boundary): Queue {
  const length = boundary.read('queue.length');
  const dispatch = boundary.call('queue.dispatch');
  return {
    get length() {
      return length(0, () => queue.length);
    },
    dispatch: (max) => dispatch(max, 0, () => queue.dispatch(max)) as number,
  };
}

/** A signal of the component's own, so that its listeners run inside an entry. `follow` gives it the real one. */
export function tapSignal(site: string, boundary: Boundary): { signal: AbortSignal; follow(real: AbortSignal): void } {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const abort = boundary.handler(site, () => controller.abort());
  return {
    signal: controller.signal,
    follow: (real) => real.addEventListener('abort', () => abort(undefined, 0)),
  };
}

function tapContain(contain: AnyContext['contain'], boundary: Boundary): AnyContext['contain'] {
  const subscribe = boundary.subscribe('contain');
  return <A extends unknown[]>(label: string, callback: (...args: A) => unknown) => {
    const { fire } = subscribe(label, (args: A) => callback(...args));
    // It is an input only when outside code calls it.
    return contain(label, (...args: A) => (boundary.inHandler ? callback(...args) : fire(args)));
  };
}

/** A context like `context`, in which whatever depends on the world outside the component crosses `boundary`. */
export function tapContext(context: AnyContext, spec: ComponentSpec, boundary: Boundary): AnyContext {
  const random = boundary.read('random');
  const timeTag = boundary.read('clock.timeTag');
  const reportDrop = boundary.call('reportDrop');
  const stopping = tapSignal('stopping', boundary);
  stopping.follow(context.stopping);
  return {
    ...context,
    clock: tapClock(context.clock, boundary),
    timeTag: () => timeTag(0, context.timeTag),
    disk: tapDisk(context.disk, context.config, boundary),
    random: () => random(0, context.random),
    out: mapMembers(context.out, (outputs, name) => {
      const tap = (output: AnyOutput, index: number): AnyOutput =>
        tapOutput(output, spec.outputs![name]!.port, `out.${name}`, index, boundary);
      return typeof outputs === 'function' ? tap(outputs, 0) : Object.freeze(outputs.map(tap));
    }),
    internal: mapMembers(context.internal, (output, name) =>
      tapOutput(output, spec.internal![name]!.port, `queue.${name}.post`, 0, boundary),
    ),
    log: mapMembers(context.log, (event, name) =>
      tapEvent(event, `log.${name}`, spec.events?.[name]?.throttle !== undefined, boundary),
    ),
    tlm: mapMembers(context.tlm, (channel, name) => {
      const write = boundary.call(`tlm.${name}`);
      return (value: unknown) => void write(value, 0, channel);
    }),
    products: mapMembers(context.products, (container, name) => tapContainer(container, name, boundary)),
    queue: context.queue && tapQueue(context.queue, boundary),
    stopping: stopping.signal,
    reportDrop: (drop: Drop) => void reportDrop(drop, 0, context.reportDrop),
    contain: tapContain(context.contain, boundary),
  };
}
