import { crc32 } from 'node:zlib';
import type { Carrier } from '../../../component/peers.js';
import type { CommandStatus } from '../../../component/standard-ports.js';
import { exactJson } from '../../json-arguments.js';
import type { NodeServices } from '../../node-services.js';
import { Inbound, type RunCommand } from './inbound.js';
import {
  MAX_COMMAND_BYTES,
  SLOTS,
  isForReceiver,
  readLetter,
  refusal,
  replyTo,
  writeLetter,
  type Letter,
} from './letter.js';
import { Outbound } from './outbound.js';

/**
 * The most commands that run here at once. Slots do not bound that, since a sender that gives up uses its slot again.
 */
const MAX_RUNNING = 1024;

/** Another node, and the commands that are under way to it and from it. */
interface Correspondent {
  readonly node: string;
  readonly carrier: Carrier;
  /** By slot. */
  readonly outbound: Map<number, Outbound>;
  inbound?: Inbound;
}

/**
 * Commands that go straight to an instance on another node, with no dispatcher and no connection. Links only pass their
 * letters on, and may lose them. The two ends see to it that a command runs at most once.
 */
export class DirectCommands {
  readonly #ownHash: number;
  /** By the hash of the node's name. */
  readonly #others = new Map<number, Correspondent>();
  #sequence = 0;
  #running = 0;

  constructor(
    private readonly ownName: string,
    private readonly services: Pick<NodeServices, 'time' | 'peers' | 'debugging'>,
    private readonly run: RunCommand,
  ) {
    this.#ownHash = crc32(ownName);
    for (const carrier of services.peers.carriers)
      for (const node of carrier.leadsTo) this.#others.set(crc32(node), { node, carrier, outbound: new Map() });
    services.peers.onNews(({ news }) => {
      for (const command of [...(this.#others.get(crc32(news.node))?.outbound.values() ?? [])]) command.newsChanged();
    });
  }

  /** Rejects with an error that says why there is no status, and whether the command can have run. */
  send(node: string, name: string, args: unknown): Promise<CommandStatus> {
    return new Promise((resolve, reject) => {
      const unsent = (why: string): Error => new Error(`${name} did not run: ${why}`);
      const to = crc32(node);
      const other = this.#others.get(to);
      if (!other) throw unsent(`no link leads from the node ${this.ownName} to ${node}`);
      if (!other.carrier.carriesCommands) throw unsent(this.#closedTowards(node));
      const bytes = Buffer.from(exactJson([name, args]));
      if (bytes.length > MAX_COMMAND_BYTES)
        throw unsent(`it has ${bytes.length} bytes as JSON, and at most ${MAX_COMMAND_BYTES} can go to another node`);
      let slot = 0;
      while (other.outbound.has(slot)) slot++;
      if (slot >= SLOTS) throw unsent(`${SLOTS} commands for the node ${node} are still unanswered`);

      const settle = (result: CommandStatus | Error): void => {
        other.outbound.delete(slot);
        if (result instanceof Error) reject(result);
        else resolve(result);
      };
      const address = { from: this.#ownHash, to, fromLife: this.services.peers.life, slot, sequence: ++this.#sequence };
      const linkTimeoutMs = other.carrier.timeoutMs;
      const errand = { name, node, bytes, address, linkTimeoutMs, post: this.#post, settle };
      const command = new Outbound(errand, this.services);
      other.outbound.set(slot, command);
      command.begin();
    });
  }

  /** Returns false if the letter makes no sense, or may not come that way. */
  take(bytes: Uint8Array, carrier: Carrier): boolean {
    const letter = readLetter(bytes);
    if (!letter || !carrier.acceptsFor.some((node) => crc32(node) === letter.to)) return false;
    if (isForReceiver(letter) && !carrier.carriesCommands)
      this.#post(replyTo(letter, refusal(`the link into the node ${this.ownName} has directCommands: false`)));
    else if (letter.to === this.#ownHash) this.#deliver(letter);
    else this.#passOn(letter);
    return true;
  }

  close(): void {
    for (const { outbound } of this.#others.values())
      for (const command of [...outbound.values()]) command.fail(`the node ${this.ownName}, which sent it, stopped`);
  }

  #deliver(letter: Letter): void {
    const { peers } = this.services;
    const other = this.#others.get(letter.from);
    if (!other || letter.toLife !== peers.life) return;
    if (!isForReceiver(letter)) return other.outbound.get(letter.slot)?.take(letter);
    // The letters of an earlier life could run a command again. Those of a new one are repeated until its news is here.
    if (letter.fromLife !== peers.newsOf(other.node)?.life) return;
    if (other.inbound?.life !== letter.fromLife)
      other.inbound = new Inbound(letter.fromLife, this.#runIfRoom, this.#post);
    other.inbound.take(letter);
  }

  #passOn(letter: Letter): void {
    const other = this.#others.get(letter.to);
    if (!other || letter.hopsLeft === 0) return;
    if (isForReceiver(letter) && !other.carrier.carriesCommands)
      this.#post(replyTo(letter, refusal(this.#closedTowards(other.node))));
    else this.#post({ ...letter, hopsLeft: letter.hopsLeft - 1 });
  }

  #closedTowards(node: string): string {
    return `the link from the node ${this.ownName} towards ${node} has directCommands: false`;
  }

  readonly #runIfRoom: RunCommand = (name, args) => {
    if (this.#running >= MAX_RUNNING) return Promise.resolve('BUSY');
    this.#running++;
    return this.run(name, args).finally(() => this.#running--);
  };

  readonly #post = (letter: Letter): void => {
    this.#others.get(letter.to)?.carrier.send(writeLetter(letter));
  };
}
