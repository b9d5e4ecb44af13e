import type { CommandStatus } from '../../../component/standard-ports.js';
import { messageOf } from '../../../types/errors.js';
import { PART_BYTES, refusal, replyTo, type Letter, type Reply } from './letter.js';

/** Runs one of this node's commands, with its arguments as parsed JSON. Rejects only if it did not run. */
export type RunCommand = (name: string, args: unknown) => Promise<CommandStatus>;

interface Slot {
  readonly sequence: number;
  /** As much of the command as has arrived, until all of it has. */
  parts: Uint8Array[];
  /** What to tell the sender now. */
  reply: Reply;
}

/** The commands from one life of another node. Each slot remembers its latest, so a repeated letter runs nothing again. */
export class Inbound {
  readonly #slots = new Map<number, Slot>();

  constructor(
    readonly life: number,
    private readonly run: RunCommand,
    private readonly post: (letter: Letter) => void,
  ) {}

  take(letter: Letter): void {
    let slot = this.#slots.get(letter.slot);
    if (slot && letter.sequence < slot.sequence) return;
    if (slot?.sequence !== letter.sequence) {
      slot = { sequence: letter.sequence, parts: [], reply: { kind: 'incomplete', offset: 0 } };
      this.#slots.set(letter.slot, slot);
    }
    const isWhole = letter.body.length === Math.min(PART_BYTES, letter.total - letter.offset);
    const isNextPart = isWhole && slot.reply.kind === 'incomplete' && slot.reply.offset === letter.offset;
    if (letter.kind === 'part' && isNextPart) {
      const offset = letter.offset + letter.body.length;
      slot.parts.push(letter.body);
      slot.reply = { kind: 'incomplete', offset };
      if (offset >= letter.total) return void this.#execute(slot, letter);
    }
    this.post(replyTo(letter, slot.reply));
  }

  async #execute(slot: Slot, letter: Letter): Promise<void> {
    const text = Buffer.concat(slot.parts).toString();
    slot.parts = [];
    slot.reply = { kind: 'running' };
    try {
      const [name, args] = JSON.parse(text) as [unknown, unknown];
      slot.reply = { kind: 'answered', body: Buffer.from(await this.run(String(name), args)) };
    } catch (error) {
      slot.reply = refusal(messageOf(error));
    }
    this.post(replyTo(letter, slot.reply));
  }
}
