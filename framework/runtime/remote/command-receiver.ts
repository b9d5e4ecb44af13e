import { LIMITS } from '../../../config/limits.js';
import { codecOf, encode } from '../../codec/codec.js';
import { CmdResponse } from '../../component/standard-ports.js';
import type { Endpoint } from '../../topology/model.js';
import { decoding } from '../adapters.js';
import type { Route } from '../outlet.js';
import type { Shell } from '../shell.js';
import { formOf, readInquiry, type CommandId, type Response } from './command-forms.js';

function forgetOldest(memory: Map<number, unknown> | Set<number>): void {
  if (memory.size > LIMITS.openCommandsPerConnection) memory.delete(memory.keys().next().value!);
}

/** The end that takes commands from another node. It remembers the latest, so that it can say what became of each. */
export class CommandReceiver {
  readonly #running = new Set<number>();
  /** The latest responses, encoded, by sequence number. */
  readonly #answered = new Map<number, Uint8Array>();
  readonly commands: Route;
  readonly responses: Route;

  constructor(
    private readonly shell: Shell,
    private readonly input: Endpoint,
    target: Route,
    private readonly link: Route,
  ) {
    const form = formOf(input.port.port, shell.node.wire);
    const takeCommand = decoding(shell, input.port.name, input.port.port, (args) => {
      const { sequence } = form.idOf(args);
      this.#answered.delete(sequence);
      this.#running.add(sequence);
      forgetOldest(this.#running);
      return target.deliver(args, 0);
    });
    this.commands = {
      deliver: (serial) => {
        const inquiry = readInquiry(form, (serial as { data: Uint8Array }).data);
        return inquiry ? this.#tell(inquiry) : takeCommand(serial, 0);
      },
      hasRoom: target.hasRoom,
    };
    this.responses = { deliver: (response) => this.#respond(response as Response), hasRoom: link.hasRoom };
  }

  #respond(response: Response): void {
    const data = encode(codecOf(CmdResponse.args, this.shell.node.wire), response);
    this.#running.delete(response.sequence);
    // A copy, since `data` would keep its whole slab alive.
    this.#answered.set(response.sequence, data.slice());
    forgetOldest(this.#answered);
    this.link.deliver({ data }, 0);
  }

  /** Answers an inquiry. That travels behind its command, so a command that is unknown by now will never come. */
  #tell({ opcode, sequence }: CommandId): void {
    if (this.#running.has(sequence) || !this.link.hasRoom(0)) return;
    const data = this.#answered.get(sequence);
    if (data) {
      this.link.deliver({ data }, 0);
      return;
    }
    this.shell.reportDrop({
      port: this.input.port.name,
      unit: 'command',
      reason: 'it was lost to a restart or on the way, and may or may not have run',
      detail: `opcode 0x${opcode.toString(16)}`,
    });
    this.#respond({ opcode, sequence, status: 'EXECUTION_ERROR' });
  }
}
