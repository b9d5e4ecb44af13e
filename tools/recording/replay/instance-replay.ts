import { z } from 'zod';
import type { Entry } from '../../../framework/runtime/journal/entries.js';
import type { SitePackers } from '../../../framework/runtime/journal/site-packers.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import { messageOf } from '../../../framework/types/errors.js';
import { defaultNotes, settingNotes } from './changes.js';
import type { ReplayObserver } from './findings.js';
import { Judge, type Trial } from './judge.js';
import { Readings } from './readings.js';
import { ReplayBoundary } from './replay-boundary.js';
import { makeStandIn } from './stand-in.js';
import { Tape } from './tape.js';

const storedCircumstances = z.object({
  settings: z.record(z.string(), z.string()),
  defaults: z.record(z.string(), z.unknown()),
  targets: z.record(z.string(), z.array(z.string().optional())),
  isSimulated: z.boolean(),
});

/** One life of one instance: it takes the recorded entries, and plays each turn once that is whole. */
export class InstanceReplay {
  readonly #tape = new Tape();
  readonly #judge: Judge;
  readonly #boundary: ReplayBoundary;

  constructor(trial: Trial, plan: NodePlan, observer: ReplayObserver | undefined) {
    const { instance, findings } = trial;
    const readings = new Readings();
    const parameters = {};
    this.#judge = new Judge(trial, readings, parameters);
    this.#boundary = new ReplayBoundary(this.#judge, readings, {
      call(site, args, index) {
        const port = observer && /^out\.(\w+)$/.exec(site)?.[1];
        if (port) observer.call(`${instance.name}.${port}`, args, index);
      },
      unanswered: (site) => findings.addNote(`${instance.name} uses ${site} where the recording has no answer to it.`),
    });
    this.#boundary.handler('setup', (stored) => {
      const circumstances = storedCircumstances.safeParse(stored).data;
      if (!circumstances) return this.#judge.stop('its first entry is damaged');
      findings.wasSimulated = circumstances.isSimulated;
      for (const note of settingNotes(instance, circumstances)) findings.addNote(note);
      makeStandIn({ instance, plan, boundary: this.#boundary, circumstances, readings, parameters, observer });
      for (const note of defaultNotes(instance.name, parameters, circumstances)) findings.addNote(note);
    });
  }

  /** Gives a promise if the entry completes a turn, which must be awaited before the next entry. */
  add(entry: Entry, packers: SitePackers): Promise<void> | undefined {
    if (this.#judge.isOver) return undefined;
    try {
      const turn = this.#tape.add(entry, packers);
      return turn && this.#boundary.play(turn, false);
    } catch (error) {
      return this.finish({ gap: messageOf(error) });
    }
  }

  /** Plays what is left. That is a whole turn only if the node stopped in order. */
  async finish({ isWhole = false, gap }: { isWhole?: boolean; gap?: string | undefined }): Promise<void> {
    const turn = this.#tape.finish();
    if (this.#judge.isOver) return;
    await this.#boundary.play(turn, !isWhole);
    this.#judge.finish(gap);
  }
}
