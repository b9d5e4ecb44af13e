import { setMaxListeners } from 'node:events';
import type { Context, EventLog } from '../component/context.js';
import type { WithPeerReports } from '../component/peer-reports.js';
import type { PeerChange } from '../component/peers.js';
import { portsOf } from '../component/port-table.js';
import { mapMembers, type ComponentSpec, type Members } from '../component/spec.js';
import { adapt } from './adapters.js';
import { standInHandler } from './added-inputs.js';
import { Commands } from './commands.js';
import { createEventLog } from './events.js';
import { checkImplementation, type Implementation } from './implementation.js';
import { inputInlet, queuedInlet } from './inlets.js';
import { createClock } from './instance-clock.js';
import { createOutlet, type Inlet, type Outlet } from './outlet.js';
import { Parameters } from './parameters.js';
import { createPeerReports } from './peer-reports.js';
import { createContainers } from './products.js';
import { peerNotices } from './remote/peer-notices.js';
import { requestInlet } from './requests/provider.js';
import type { Shell } from './shell.js';
import { createChannel } from './telemetry.js';
import { timeTagger } from './time-tags.js';

/** A component's implementation, run for one instance and joined to its shell. */
export class LiveInstance {
  readonly shell: Shell;
  readonly log: Members<EventLog<Record<string, unknown>>>;
  readonly inlets = new Map<string, Inlet>();
  readonly commands: Commands;
  readonly implementation: Implementation;
  readonly #parameters: Parameters;
  readonly #stopping = new AbortController();
  readonly #closeClock: () => void;
  readonly #tellOfPeer: ((change: PeerChange) => void) | undefined;

  /** Throws whatever the implementation throws, or a DefinitionError if its handlers are wrong. */
  constructor(shell: Shell) {
    const { instance, node, mailbox } = shell;
    const { component } = instance;
    const { spec, dictionary } = component.definition;
    const [clock, closeClock] = createClock(node.time, shell.contain);
    const timeTag = timeTagger(shell);
    const internal = mapMembers(spec.internal, (_, name) =>
      createOutlet(`${instance.name}.${name}`, instance.name, node.pacer),
    );
    const logger = node.logging.logger(instance.name);
    logger.level = instance.logLevel;
    this.shell = shell;
    this.log = mapMembers(dictionary.events, (event, name) => createEventLog(shell, name, event, timeTag));
    this.#parameters = new Parameters(shell);
    this.#closeClock = closeClock;
    setMaxListeners(0, this.#stopping.signal);

    const queue = {
      get length(): number {
        return mailbox.length;
      },
      dispatch: (max = mailbox.length): number => mailbox.dispatch(max),
    };
    const context: Record<keyof Context<ComponentSpec>, unknown> & WithPeerReports = {
      name: instance.name,
      node: instance.node,
      wire: node.wire,
      topology: node.directory,
      debugging: node.debugging,
      newsExchange: node.peers,
      simulation: node.simulation,
      config: instance.config,
      clock,
      timeTag,
      disk: node.disk,
      random: node.random,
      out: mapMembers(spec.outputs, (_, name) => {
        const calls = shell.outlets(name).map(({ call }) => call);
        return portsOf(component).outputs.get(name)!.size === undefined ? calls[0] : Object.freeze(calls);
      }),
      internal: mapMembers(internal, ({ call }) => call),
      log: this.log,
      logger,
      logging: node.logging,
      tlm: mapMembers(dictionary.telemetry, (channel, name) => createChannel(shell, name, channel, timeTag)),
      params: this.#parameters.values,
      products: createContainers(shell, timeTag),
      queue: spec.kind === 'queued' ? queue : undefined,
      stopping: this.#stopping.signal,
      reportDrop: shell.reportDrop,
      signalRoom: node.pacer.signal,
      contain: shell.contain,
      ...(instance.peer && { peerReports: createPeerReports(shell, instance.peer) }),
    };

    try {
      this.implementation = checkImplementation(component, component.setup(context as never));
    } catch (error) {
      closeClock();
      throw error;
    }
    this.commands = new Commands(shell, this.implementation, this.#parameters);
    this.#openInlets(spec, internal);
    const { peerChanged } = this.implementation;
    this.#tellOfPeer = peerChanged && peerNotices(shell, peerChanged);
  }

  #openInlets(spec: ComponentSpec, internal: Members<Outlet>): void {
    const { shell, implementation } = this;
    for (const [name, input] of Object.entries(spec.inputs ?? {})) {
      const inletOf = input.port.request ? requestInlet : inputInlet;
      const inputs = { [name]: implementation.inputs[name] ?? standInHandler(shell, input) };
      this.inlets.set(name, inletOf(shell, name, input, { ...implementation, inputs }));
    }
    for (const [name, inlet] of this.commands.inlets()) this.inlets.set(name, inlet);
    this.inlets.set('$prmValue', this.#parameters.inlet);
    for (const [name, declared] of Object.entries(spec.internal ?? {})) {
      const { port } = declared;
      const inlet = queuedInlet(shell, name, declared, implementation.internal[name]!, implementation.overflow[name]);
      internal[name]!.bind(
        adapt(`${shell.instance.name}.${name}`, port, { shell, name, port, inlet }),
        inlet.hasRoom,
        0,
      );
    }
  }

  /** Returns what the component's `start()` does. */
  start(): unknown {
    const loading = this.#parameters.load(this.#stopping.signal, (name) =>
      this.implementation.parameterUpdated?.(name),
    );
    this.commands.register();
    return loading ? loading.then(() => this.implementation.start?.()) : this.implementation.start?.();
  }

  get idle(): boolean {
    const { shell, implementation } = this;
    try {
      return shell.mailbox.idle && !(shell.state === 'running' && implementation.isBusy?.());
    } catch (error) {
      shell.reportFailure('isBusy', error);
      return true;
    }
  }

  markRunning(): void {
    const { shell } = this;
    if (shell.state !== 'created') return;
    shell.state = 'running';
    if (shell.instance.component.definition.spec.kind === 'active') shell.mailbox.activate();
    shell.node.pacer.signal();
    if (!this.#tellOfPeer) return;
    const { peers } = shell.node;
    for (const change of peers.current) this.peerChanged(change);
    peers.onNews(({ news, change }) => {
      if (change) this.peerChanged({ node: news.node, state: change });
    });
  }

  /** Tells the component of another node, unless this one is stopping: its links then go down by its own doing. */
  peerChanged(change: PeerChange): void {
    if (!this.#stopping.signal.aborted) this.#tellOfPeer?.(change);
  }

  beginStopping(): void {
    this.#stopping.abort();
    // A queued component may never be called again, so the runtime empties its queue for it.
    if (this.shell.state === 'running') this.shell.mailbox.activate();
  }

  markStopped(): void {
    this.shell.markStopped();
    this.#closeClock();
    for (const event of Object.values(this.log)) event.resetThrottle();
  }
}
