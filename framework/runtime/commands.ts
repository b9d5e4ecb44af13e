import { codecOf, decode } from '../codec/codec.js';
import type { NumberedCommand } from '../component/ids.js';
import { CommandStatus } from '../component/standard-ports.js';
import { messageOf, within } from '../types/errors.js';
import { isThenable } from '../types/rules.js';
import type { Implementation } from './implementation.js';
import { directRoom, guarded } from './inlets.js';
import { HAS_STOPPED, QUEUE_FULL, type Lane } from './mailbox.js';
import type { CommandObserver } from './node-services.js';
import type { Inlet } from './outlet.js';
import type { Parameters } from './parameters.js';
import type { Shell } from './shell.js';

type Respond = (status: CommandStatus) => void;

interface Request {
  readonly name: string;
  readonly args: unknown;
  readonly respond: Respond;
}

/** One instance's commands. However a command arrives and whatever becomes of it, it is answered once. */
export class Commands {
  readonly #specs: ReadonlyMap<string, NumberedCommand>;
  /** By priority. Commands share lanes, since a component can have hundreds. */
  readonly #lanes = new Map<number, Lane<Request>>();
  #observer: CommandObserver | undefined;

  constructor(
    private readonly shell: Shell,
    private readonly implementation: Implementation,
    private readonly parameters: Parameters,
  ) {
    this.#specs = new Map(Object.entries(shell.instance.component.definition.dictionary.commands));
    for (const { kind, priority = 0 } of this.#specs.values()) {
      if (kind !== 'async' || this.#lanes.has(priority)) continue;
      const lane = shell.mailbox.addLane<Request>(shell.instance.queueDepth, {
        priority,
        nameOf: ({ name }) => name,
        run: (request) => {
          const answering = this.#answer(request, this.#execute(request));
          // A save waits only for the database, which is no reason for the component's handlers to wait.
          return this.#specs.get(request.name)!.parameter?.action === 'save' ? undefined : answering;
        },
        discard: (request, reason) => request.respond(this.#refuse(request, reason)),
      });
      this.#lanes.set(priority, lane);
    }
  }

  /** `args` must already be a checked copy. */
  submit(name: string, args: unknown, respond: Respond): void {
    const request = { name, args, respond };
    this.#dispatch(this.#observer ? this.#observed(request, this.#observer) : request);
  }

  #dispatch(request: Request): void {
    const { name, args, respond } = request;
    const lane = this.#laneOf(name);
    if (lane) {
      if (!this.shell.mailbox.post(lane, request, 0)) lane.discard(request, QUEUE_FULL);
    } else if (this.shell.state === 'stopped') {
      respond(this.#refuse(request, HAS_STOPPED));
    } else {
      const execute = (): unknown => this.#execute(request);
      const refuse = (_: unknown, why: string): unknown => this.#refuse(request, why);
      const run = this.#specs.get(name)!.kind === 'guarded' ? guarded(this.shell, name, execute, refuse) : execute;
      void this.#answer(request, run(args, 0) as CommandStatus | Promise<CommandStatus>);
    }
  }

  /** Shows `observer` each command that is submitted from now on, and its status. */
  observe(observer: CommandObserver): void {
    this.#observer = observer;
  }

  #observed({ name, args, respond }: Request, observer: CommandObserver): Request {
    const answered = observer(name, args);
    return {
      name,
      args,
      respond(status) {
        answered(status);
        respond(status);
      },
    };
  }

  /** Tells the dispatcher of its opcodes, and again whenever one on another node may have missed them. */
  register(): void {
    this.#sendOpcodes();
    const dispatcher = this.shell.remoteOf('$cmdReg');
    if (!dispatcher) return;
    this.shell.node.peers.follow(dispatcher.node, ({ disrupted, change }) => {
      const mayHaveMissedThem = disrupted || (dispatcher.lossy && change === 'up');
      if (mayHaveMissedThem && this.shell.state !== 'stopped') this.#sendOpcodes();
    });
  }

  #sendOpcodes(): void {
    const register = this.shell.standardOutput('$cmdReg');
    for (const { opcode } of this.#specs.values()) register?.({ opcode: this.shell.instance.baseId + opcode });
  }

  /** `$cmd`, which takes any of them by opcode, and each command as an input of its own. */
  *inlets(): Iterable<[string, Inlet]> {
    if (this.#specs.size === 0) return;
    const started = directRoom(this.shell, '$cmd');
    for (const name of this.#specs.keys()) {
      const lane = this.#laneOf(name);
      const deliver = (args: unknown): void => this.submit(name, args, (status) => this.#reportUnheard(name, status));
      yield [name, { deliver, hasRoom: lane ? () => !lane.messages.full : started, keepsArguments: true }];
    }
    const lanes = [...this.#lanes.values()];
    const hasRoom = (): boolean => started(0) && lanes.every(({ messages }) => !messages.full);
    yield ['$cmd', { deliver: this.#byOpcode(), hasRoom, keepsArguments: true }];
  }

  #byOpcode(): Inlet['deliver'] {
    const { shell } = this;
    const names = new Map([...this.#specs].map(([name, { opcode }]) => [shell.instance.baseId + opcode, name]));
    const answer = shell.standardOutput('$cmdResponse');
    return (call) => {
      const { opcode, sequence, args: bytes } = call as { opcode: number; sequence: number; args: Uint8Array };
      const name = names.get(opcode);
      const respond: Respond = (status) => {
        if (answer) answer({ opcode, sequence, status });
        else this.#reportUnheard(name ?? '$cmd', status);
      };
      if (name === undefined) {
        respond('INVALID_OPCODE');
        return;
      }
      let args: unknown;
      try {
        args = decode(codecOf(this.#specs.get(name)!.args, shell.node.wire), bytes);
      } catch (error) {
        shell.reportDrop({
          port: name,
          unit: 'command',
          reason: 'its arguments are malformed',
          detail: messageOf(error),
        });
        respond('FORMAT_ERROR');
        return;
      }
      this.submit(name, args, respond);
    };
  }

  #laneOf(name: string): Lane<Request> | undefined {
    const { kind, priority = 0 } = this.#specs.get(name)!;
    return kind === 'async' ? this.#lanes.get(priority) : undefined;
  }

  /** Where nobody receives the status, a failure still has to show. */
  #reportUnheard(name: string, status: CommandStatus): void {
    if (status !== 'OK') this.shell.node.reporter.commandFailed(this.shell.instance.name, name, status);
  }

  #refuse({ name }: Request, reason: string): CommandStatus {
    this.shell.reportDrop({ port: name, unit: 'command', reason });
    return 'BUSY';
  }

  #answer({ respond }: Request, status: CommandStatus | Promise<CommandStatus>): Promise<void> | undefined {
    if (typeof status !== 'string') return status.then(respond);
    respond(status);
    return undefined;
  }

  /** Never throws or rejects. */
  #execute({ name, args }: Request): CommandStatus | Promise<CommandStatus> {
    const fail = (error: unknown): CommandStatus => {
      this.shell.reportFailure(name, error);
      return 'EXECUTION_ERROR';
    };
    const check = (status: unknown): CommandStatus => {
      try {
        return codecOf(CommandStatus).copy(status);
      } catch (error) {
        return fail(within('its result', error));
      }
    };
    try {
      const result = this.#callHandler(name, args);
      return isThenable(result) ? Promise.resolve(result).then(check, fail) : check(result);
    } catch (error) {
      return fail(error);
    }
  }

  #callHandler(name: string, args: unknown): unknown {
    const { parameter } = this.#specs.get(name)!;
    if (!parameter) return this.implementation.commands[name]!(args);
    if (parameter.action === 'save') return this.parameters.save(parameter.name);
    this.parameters.set(parameter.name, (args as { val: unknown }).val);
    const updating = this.implementation.parameterUpdated?.(parameter.name);
    return isThenable(updating) ? updating.then(() => 'OK') : 'OK';
  }
}
