import type { Cancellable } from '../../../component/clock.js';
import { CommandStatus } from '../../../component/standard-ports.js';
import { escapeControls } from '../../../io/index.js';
import { codecOf } from '../../../codec/codec.js';
import type { NodeServices } from '../../node-services.js';
import { forgivingPauses } from '../../waiting.js';
import { MAX_HOPS, NO_BODY, PART_BYTES, type Letter } from './letter.js';

const FIRST_INQUIRY_MS = 200;
const LONGEST_INQUIRY_MS = 1000;
const LEAST_ARRIVAL_MS = 5000;
const LEAST_SILENCE_MS = 10_000;

interface Errand {
  readonly name: string;
  readonly node: string;
  readonly bytes: Uint8Array;
  readonly address: Pick<Letter, 'from' | 'to' | 'fromLife' | 'slot' | 'sequence'>;
  /**
   * The `timeoutMs` of the first link on the way. A long one means a slow link, so the command's own waits grow with
   * it.
   */
  readonly linkTimeoutMs: number;
  readonly post: (letter: Letter) => void;
  /** Called once. */
  readonly settle: (result: CommandStatus | Error) => void;
}

/** One command on its way to another node. It is addressed to one life of that node, so no later life can run it. */
export class Outbound {
  /** Undefined until the node is up, and the command leaves. */
  #toLife: number | undefined;
  #turn = 0;
  #turnOfLastPart = 0;
  #isAllSent = false;
  #inquiry: Cancellable | undefined;
  #deadline: Cancellable | undefined;

  constructor(
    private readonly errand: Errand,
    private readonly services: Pick<NodeServices, 'time' | 'peers' | 'debugging'>,
  ) {}

  begin(): void {
    const waitMs = Math.max(LEAST_ARRIVAL_MS, this.errand.linkTimeoutMs);
    this.#giveUpAfter(waitMs, () => `the node ${this.errand.node} is away`);
    this.newsChanged();
  }

  newsChanged(): void {
    const { node } = this.errand;
    const news = this.services.peers.newsOf(node);
    if (this.#toLife !== undefined) {
      if (news?.life !== this.#toLife) this.fail(`the node ${node} restarted`);
      else if (news.state === 'stopped') this.fail(`the node ${node} stopped`);
    } else if (news?.state === 'up' && news.legacy) {
      this.fail(`the node ${node}, or one on the way there, speaks only version 1 of the link protocol`);
    } else if (news?.state === 'up') {
      this.#toLife = news.life;
      this.#expectWord();
      this.#sendPart(0);
    }
  }

  take({ kind, fromLife, sequence, turn, offset, body }: Letter): void {
    if (fromLife !== this.#toLife || sequence !== this.errand.address.sequence) return;
    const text = Buffer.from(body).toString();
    if (kind === 'answered') return this.#finish(statusIn(text));
    if (kind === 'refused') return this.#finish(new Error(`${this.errand.name} was refused: ${escapeControls(text)}`));
    this.#expectWord();
    // A reply to an earlier letter knows nothing of the last part, and would only have it sent twice.
    if (kind === 'incomplete' && turn >= this.#turnOfLastPart) this.#sendPart(offset);
  }

  fail(why: string): void {
    const { name } = this.errand;
    const fate = this.#isAllSent ? 'may or may not have run' : 'did not run';
    this.#finish(new Error(`${name} ${fate}: ${why}`));
  }

  #sendPart(offset: number): void {
    const { bytes } = this.errand;
    if (offset + PART_BYTES >= bytes.length) this.#isAllSent = true;
    this.#turnOfLastPart = this.#turn + 1;
    this.#inquireAfter(FIRST_INQUIRY_MS);
    this.#post('part', offset, bytes.subarray(offset, offset + PART_BYTES));
  }

  /** A timeout never repeats a part. It asks, and the reply says what is missing. */
  #inquireAfter(ms: number): void {
    this.#inquiry?.cancel();
    this.#inquiry = this.services.time.after(ms, () => {
      this.#inquireAfter(Math.min(2 * ms, Math.max(LONGEST_INQUIRY_MS, this.errand.linkTimeoutMs / 3)));
      this.#post('inquiry', 0, NO_BODY);
    });
  }

  #post(kind: Letter['kind'], offset: number, body: Uint8Array): void {
    const { address, bytes, post } = this.errand;
    const turn = ++this.#turn;
    post({ ...address, kind, hopsLeft: MAX_HOPS, toLife: this.#toLife!, turn, offset, total: bytes.length, body });
  }

  /**
   * Starts the wait for the node's next letter again. A command may run for any time, while its node says that it does.
   */
  #expectWord(): void {
    const { node, linkTimeoutMs } = this.errand;
    const { peers, debugging } = this.services;
    const ms = Math.max(LEAST_SILENCE_MS, 3 * linkTimeoutMs);
    this.#giveUpAfter(debugging ? Infinity : ms, () =>
      peers.isUp(node)
        ? `timeout, since the node ${node} said nothing of it for ${ms} ms`
        : `the node ${node} went away`,
    );
  }

  #giveUpAfter(ms: number, why: () => string): void {
    this.#deadline?.cancel();
    this.#deadline = forgivingPauses(this.services.time).after(ms, () => this.fail(why()));
  }

  #finish(result: CommandStatus | Error): void {
    this.#inquiry?.cancel();
    this.#deadline?.cancel();
    this.errand.settle(result);
  }
}

function statusIn(text: string): CommandStatus | Error {
  try {
    return codecOf(CommandStatus).copy(text);
  } catch (cause) {
    return new Error('The answer to a command was not a status', { cause });
  }
}
