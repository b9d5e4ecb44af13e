import { Kind, type Entry } from '../../../framework/runtime/journal/entries.js';
import type { InstanceReplay } from './instance-replay.js';
import type { Layout } from './layout.js';

/** One life of one node, whose batches must follow each other without a hole. */
export class Life {
  /** Records were lost after the latest batch. Only the next one can show whether any were this life's. */
  possibleGap: string | undefined;
  #nextBatch = 0;
  /** By instance. Each is made with its first entry, since a node can fail before it has made them all. */
  readonly #replays = new Map<string, InstanceReplay | undefined>();
  #isOver = false;

  constructor(
    readonly id: number,
    private readonly layout: Layout,
    /** Undefined for an instance that is not to be replayed. */
    private readonly begin: (instance: string) => InstanceReplay | undefined,
  ) {}

  async take(number: number, entries: readonly Entry[]): Promise<void> {
    if (number !== this.#nextBatch) {
      const missing = number - this.#nextBatch;
      await this.finish(missing > 0 ? `${missing} batch(es) of the journal are missing` : 'a batch comes twice');
    }
    this.#nextBatch++;
    this.possibleGap = undefined;
    for (const entry of entries) {
      if (this.#isOver) return;
      if (entry.kind === Kind.end) return this.#end({ isWhole: true });
      const site = this.layout.sites[entry.site];
      if (!site) return this.finish('a batch of the journal is damaged');
      if (!this.#replays.has(site.instance)) this.#replays.set(site.instance, this.begin(site.instance));
      const playing = this.#replays.get(site.instance)?.add(entry, site.packers);
      if (playing) await playing;
    }
  }

  /** For a life that has no more batches, or none that can be used. */
  finish(gap = this.possibleGap): Promise<void> {
    return this.#end({ gap });
  }

  async #end(how: Parameters<InstanceReplay['finish']>[0]): Promise<void> {
    if (this.#isOver) return;
    this.#isOver = true;
    for (const replay of this.#replays.values()) await replay?.finish(how);
  }
}
