import { codecOf } from '../codec/codec.js';
import type { Carrier } from '../component/peers.js';
import type { CommandStatus } from '../component/standard-ports.js';
import { Faults } from '../topology/fault.js';
import type { NodePlan } from '../topology/model.js';
import { within } from '../types/errors.js';
import type { Type } from '../types/type.js';
import type { Surroundings } from './create-services.js';
import { fromJson } from './json-arguments.js';
import type { LiveInstance } from './live-instance.js';
import type { NodeServices } from './node-services.js';
import { DirectCommands } from './remote/direct/direct-commands.js';

type Answer = (status: CommandStatus) => void;

/** What the commands need to know of their node's life. */
interface Life {
  /** The instances by name. Undefined until the node is started. */
  readonly instances: () => ReadonlyMap<string, LiveInstance> | undefined;
  /** Resolves once every instance has had its turn to start. */
  readonly startEnded: Promise<void>;
}

/**
 * Runs commands by their full name, such as `sensor.RESET`, on this node or on whichever other one has the instance.
 */
export class NodeCommands {
  readonly #unanswered = new Set<Answer>();
  #direct: DirectCommands | undefined;
  #closed = false;

  constructor(
    private readonly plan: NodePlan,
    private readonly node: NodeServices,
    private readonly life: Life,
    private readonly argumentsOf: Surroundings['argumentsOf'],
  ) {}

  /** For any node's commands. It behaves as `Deployment.command` says. */
  send(name: string, args: unknown): Promise<CommandStatus> {
    return new Promise((resolve, reject) => {
      const node = this.life.instances() && this.#otherNodeWith(name);
      if (node === undefined) return this.submit(name, args, resolve);
      if (this.#closed) throw new Error(`Cannot send ${name}: the deployment has stopped`);
      const type = this.argumentsOf?.(name);
      this.#directCommands.send(node, name, type ? this.#checked(name, type, args) : args).then(resolve, reject);
    });
  }

  /** For this node's own commands. Throws if the name or the arguments are wrong. Otherwise `answer` is called once. */
  submit(name: string, args: unknown = {}, answer: Answer): void {
    const { member, command, type } = this.#ownCommand(name);
    const copied = this.#checked(name, type, args);
    const respond: Answer = (status) => {
      if (this.#unanswered.delete(respond)) answer(status);
    };
    this.#unanswered.add(respond);
    member.commands.submit(command, copied, respond);
  }

  /** Takes a part of a command, or of its answer, that a link has brought. */
  takeLetter(letter: Uint8Array, from: Carrier): boolean {
    return this.#directCommands.take(letter, from);
  }

  /** For a node that has stopped. It ends every command that is still unanswered. */
  close(): void {
    for (const respond of this.#unanswered) respond('EXECUTION_ERROR');
    this.#direct?.close();
    this.#closed = true;
  }

  #ownCommand(name: string): { member: LiveInstance; command: string; type: Type } {
    const instances = this.life.instances();
    if (!instances) throw new Error(`Cannot send ${name}: the deployment has not been started`);
    for (const [instance, member] of instances) {
      const { commands } = member.shell.instance.component.definition.dictionary;
      for (const [command, { args }] of Object.entries(commands))
        if (`${instance}.${command}` === name) return { member, command, type: args };
    }
    const known = this.plan.directory.instances.flatMap(({ name: instance, commands }) =>
      commands.map((command) => `${instance}.${command.name}`),
    );
    throw new Error(`The node ${this.plan.name} has no command "${name}".${new Faults().hint(name, known)}`);
  }

  #otherNodeWith(command: string): string | undefined {
    const owner = this.plan.directory.instances.find(
      ({ name: instance, node, commands }) =>
        node !== this.plan.name && commands.some(({ name }) => `${instance}.${name}` === command),
    );
    return owner?.node;
  }

  #checked(command: string, type: Type, args: unknown): unknown {
    try {
      return codecOf(type, this.plan.wire).copy(args);
    } catch (error) {
      throw within(command, error);
    }
  }

  /** Made on first use, since most nodes never see such a command. */
  get #directCommands(): DirectCommands {
    this.#direct ??= new DirectCommands(this.plan.name, this.node, (name, json) => this.#runFromAfar(name, json));
    return this.#direct;
  }

  async #runFromAfar(name: string, json: unknown): Promise<CommandStatus> {
    await this.life.startEnded;
    const args = fromJson(this.#ownCommand(name).type, json);
    return new Promise((resolve) => this.submit(name, args, resolve));
  }
}
