import type { Recording } from '../reader/recording.js';
import { PlayedChannels } from './channels.js';
import { Playhead } from './playhead.js';
import { SCENE_KINDS, type Scene } from './scene.js';
import { Survey, type Stretch, type SurveyLimits } from './survey.js';
import { Traces, type Plotted } from './traces.js';

/** If a moment takes longer than this to read, playing waits for it, as a video does. */
const SLOW_MS = 1000;

interface Steering {
  /** In microseconds. */
  readonly at?: number;
  readonly speed?: number;
  readonly isPlaying?: boolean;
}

interface Load {
  readonly at: number;
  readonly abandon: AbortController;
  readonly done: Promise<void>;
}

/** Plays a stretch of a recording. Apart from its survey, it reads only when it is asked for a picture. */
export class Player {
  readonly playhead: Playhead;
  readonly survey: Survey;
  readonly traces: Traces;
  /** The last that was read whole. */
  scene: Scene;
  #load: Load | undefined;
  /** The plots that were asked for last, as JSON. */
  #wanted = '';

  constructor(
    private readonly recording: Recording,
    stretch: Stretch,
    limits?: SurveyLimits,
  ) {
    const channels = new PlayedChannels(recording.description);
    this.playhead = new Playhead(stretch);
    this.survey = new Survey(recording, channels, stretch, limits);
    this.traces = new Traces(recording, channels, this.survey);
    this.scene = this.survey.sceneBefore(-Infinity);
  }

  /** The moment that is being read, if any is. */
  get loading(): number | undefined {
    return this.#load?.at;
  }

  steer({ at, speed, isPlaying }: Steering): void {
    const { playhead } = this;
    if (this.#load) playhead.waitAt(this.#load.at);
    this.#abandon();
    if (at !== undefined) playhead.seek(at);
    if (speed !== undefined) playhead.setSpeed(speed);
    if (isPlaying === true) playhead.play();
    if (isPlaying === false) playhead.pause();
  }

  /** Brings the scene and the plots to the playhead. While that is under way, it joins the earlier call instead. */
  catchUp(plotted: Plotted): Promise<void> {
    this.#wanted = JSON.stringify(plotted);
    if (this.#load) return this.#load.done;
    const { at } = this.playhead;
    const abandon = new AbortController();
    const done = this.#read(at, plotted, abandon.signal)
      .catch((error: unknown) => {
        if (!abandon.signal.aborted) throw error;
      })
      .finally(() => {
        if (this.#load?.abandon === abandon) this.#load = undefined;
      });
    this.#load = { at, abandon, done };
    return done;
  }

  async close(): Promise<void> {
    const done = this.#load?.done;
    this.#abandon();
    await Promise.all([done, this.survey.stop()]);
  }

  #abandon(): void {
    this.#load?.abandon.abort();
    this.#load = undefined;
  }

  async #read(at: number, plotted: Plotted, signal: AbortSignal): Promise<void> {
    const began = performance.now();
    const wanted = this.#wanted;
    await this.survey.reach(at, signal);
    const scene = await this.#sceneAt(at, signal);
    signal.throwIfAborted();
    this.scene = scene;
    await this.traces.fill(plotted, at, () => !signal.aborted && this.#wanted === wanted);
    if (!signal.aborted && performance.now() - began > SLOW_MS) this.playhead.waitAt(at);
  }

  async #sceneAt(at: number, signal: AbortSignal): Promise<Scene> {
    if (this.scene.at === at) return this.scene;
    const kept = this.survey.sceneBefore(at);
    const scene = (kept.at <= this.scene.at && this.scene.at < at ? this.scene : kept).copy();
    for await (const batch of this.recording.read({ from: scene.at + 1, to: at, kinds: SCENE_KINDS })) {
      signal.throwIfAborted();
      for (const entry of batch) scene.add(entry);
    }
    scene.at = at;
    return scene;
  }
}
