import { z } from 'zod';
import { Player } from '../../recording/playback/player.js';
import type { Stretch, SurveyLimits } from '../../recording/playback/survey.js';
import type { Plotted } from '../../recording/playback/traces.js';
import type { Recording } from '../../recording/reader/recording.js';
import type { Description, Playback, Point, Update } from '../protocol.js';
import { Refusal } from '../refusal.js';
import { MAX_PLOTS, type ConsoleView, type Looking } from '../view.js';
import { describeRecording } from './description.js';
import { figuresOf, linesOf } from './figures.js';

const DEFAULT_SPAN_SECONDS = 30;
/** After this long, an update shows the last picture and says that the next is being read. */
const PATIENCE_MS = 400;

const STEERING = z.strictObject({
  position: z.number().optional(),
  speed: z.number().min(0.01).max(10_000).optional(),
  isPlaying: z.boolean().optional(),
});

interface PlaybackOptions {
  readonly warn: (message: string) => void;
  readonly limits?: SurveyLimits;
}

/** The view of a recording. All pages share one playhead, which starts when the first of them looks. */
export class PlaybackView implements ConsoleView {
  readonly #run = Math.random().toString(36).slice(2);
  readonly #description: Description;
  readonly #plottable: ReadonlySet<string>;
  readonly #player: Player;
  #steered = 0;

  constructor(
    private readonly recording: Recording,
    private readonly stretch: Stretch,
    { warn, limits }: PlaybackOptions,
  ) {
    this.#description = {
      ...describeRecording(recording.description, warn),
      run: this.#run,
      recording: {
        start: stretch.start / 1e6,
        duration: this.#positionOf(stretch.end),
        isUtc: recording.description.simulated,
      },
    };
    const plottable = this.#description.channels.filter(({ series }) => series.length > 0);
    this.#plottable = new Set(plottable.map(({ name }) => name));
    this.#player = new Player(recording, stretch, limits);
  }

  describe(): Description {
    return this.#description;
  }

  async update({ after, plots, whole, span = DEFAULT_SPAN_SECONDS }: Looking): Promise<Update> {
    if (this.#steered === 0) this.steer({ isPlaying: true });
    const names = plots.filter((name) => this.#plottable.has(name)).slice(0, MAX_PLOTS);
    const plotted = { names, span: Math.ceil(span * 1e6) };
    const steered = this.#steered;
    await this.#catchUp(plotted);

    const { scene, traces } = this.#player;
    const inSeconds = ([at, ...series]: Point): Point => [this.#positionOf(at), ...series];
    return {
      run: this.#run,
      now: this.#positionOf(scene.at),
      ...figuresOf(scene, this.#description, this.recording.description.nodes),
      ...linesOf(scene, after),
      values: [...scene.values].map(([name, { at, value, channel }]) => [
        name,
        channel.display.value(value, this.#positionOf(at), channel.fitsPage && whole.includes(name)),
      ]),
      plots: names.map((name) => [name, traces.pointsOf(name, plotted.span, scene).map(inSeconds)]),
      commands: [...scene.commands],
      playback: this.#playback(plotted, steered),
    };
  }

  submit(): never {
    throw new Refusal(403, 'This is a recording, so no command can be sent');
  }

  steer(request: unknown): number {
    const { data, error } = STEERING.safeParse(request);
    if (!data) throw new Refusal(400, z.prettifyError(error));
    const { position, speed, isPlaying } = data;
    const at = position === undefined ? undefined : this.stretch.start + position * 1e6;
    this.#player.steer({ at, speed, isPlaying });
    return ++this.#steered;
  }

  close(): Promise<void> {
    return this.#player.close();
  }

  #positionOf(at: number): number {
    return (at - this.stretch.start) / 1e6;
  }

  async #catchUp(plotted: Plotted): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const impatience = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS)));
    await Promise.race([this.#player.catchUp(plotted), impatience]).finally(() => clearTimeout(timer));
  }

  #playback(plotted: Plotted, steered: number): Playback {
    const { scene, loading, playhead, survey, traces } = this.#player;
    const at = loading ?? scene.at;
    return {
      position: Math.max(0, this.#positionOf(at)),
      // The playhead is ahead of the picture, and may have reached the end already.
      isPlaying: playhead.isPlaying || (playhead.at === this.stretch.end && at < playhead.at),
      speed: playhead.speed,
      isLoading: loading !== undefined || steered !== this.#steered || !traces.isFilled(plotted, at),
      surveyed: survey.progress,
      marks: survey.marks.map(({ at: time, ...mark }) => ({ ...mark, position: this.#positionOf(time) })),
      steered,
    };
  }
}
