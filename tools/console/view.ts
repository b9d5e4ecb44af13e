import { Commander } from './commander.js';
import { Picture } from './picture.js';
import type { Description, SentCommand, Update } from './protocol.js';
import type { ConsoleSource } from './source.js';

export const MAX_PLOTS = 6;

/** What a page shows, beyond what every update has. */
export interface Looking {
  /** The number of the last line that it has. */
  readonly after: number;
  readonly plots: readonly string[];
  /** How many seconds its plots cover. */
  readonly span?: number;
  /** The channels that it shows as trees. */
  readonly whole: readonly string[];
}

/** What the page can ask of a deployment. Questions and answers are JSON, so the deployment can be in another process. */
export interface ConsoleView {
  describe(): Description | Promise<Description>;
  update(looking: Looking): Update | Promise<Update>;
  /** Sends a command. Its status comes in a later update. */
  submit(command: unknown): SentCommand | Promise<SentCommand>;
  /** Plays, pauses or moves a recording, and gives the number of that request. */
  steer?(steering: unknown): number;
}

/** The view of nodes that this process runs or supervises. Make it before they start. */
export class LocalView implements ConsoleView {
  readonly #run = Math.random().toString(36).slice(2);
  readonly #description: Description;
  readonly #picture: Picture;
  readonly #commander: Commander;

  constructor(source: ConsoleSource) {
    this.#description = source.description;
    this.#picture = new Picture(source.description.nodes, source.here, source.description.links);
    this.#commander = new Commander(source);
    source.onSample((sample) => this.#picture.add(sample));
    source.onSupervision((line) => this.#picture.addSupervision(line));
  }

  describe(): Description {
    return { ...this.#description, run: this.#run };
  }

  update({ after, plots, whole }: Looking): Update {
    return {
      ...this.#picture.update(after, plots.slice(0, MAX_PLOTS), new Set(whole)),
      run: this.#run,
      commands: [...this.#commander.history],
    };
  }

  submit(command: unknown): SentCommand {
    return this.#commander.send(command).sent;
  }

  /** As `submit`, and gives the status. */
  command(command: unknown): Promise<string> {
    return this.#commander.send(command).answer;
  }
}
