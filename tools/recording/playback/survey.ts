import { EventEmitter, once } from 'node:events';
import type { Line } from '../../launch/sample.js';
import type { Recording } from '../reader/recording.js';
import type { PlayedChannels } from './channels.js';
import { SCENE_KINDS, Scene } from './scene.js';

const MARKS = 300;
const GRAVITY = new Map([
  ['WARNING_LO', 1],
  ['warn', 1],
  ['WARNING_HI', 2],
  ['error', 2],
  ['FATAL', 3],
  ['critical', 3],
]);

/** A stretch of a recording, in microseconds. Both ends are in it. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** A warning, or worse. */
interface Mark extends Pick<Line, 'severity' | 'name'> {
  readonly at: number;
}

export interface SurveyLimits {
  /** How much of the recording lies between two kept scenes at first. */
  readonly spacingBytes: number;
  /** Roughly how much memory the scenes may take. At that, every other one goes, and the spacing doubles. */
  readonly memoryBytes: number;
}

const LIMITS: SurveyLimits = { spacingBytes: 256 * 1024, memoryBytes: 32 * 2 ** 20 };

/**
 * One pass over a recording, in the background. It keeps scenes from along the way, so that a seek reads only from
 * the one before it, and still knows of a value or an event from hours earlier.
 */
export class Survey {
  /** How much of the stretch has been read, from 0 to 1. */
  progress = 0;
  /** Resolves when the pass has ended, however it did. */
  readonly ended: Promise<void>;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  /** The first of the gravest in each equal part of the stretch. */
  readonly #marks = new Map<number, Mark>();
  #scenes: Scene[];
  #spacingBytes: number;
  #weight = 0;
  #reached = -Infinity;
  #failure: Error | undefined;
  #isStopped = false;

  constructor(
    private readonly recording: Recording,
    channels: PlayedChannels,
    private readonly stretch: Stretch,
    private readonly limits = LIMITS,
  ) {
    this.#scenes = [new Scene(channels, recording.start - 1)];
    this.#spacingBytes = limits.spacingBytes;
    this.ended = this.#run()
      .catch((error: unknown) => {
        this.#failure = error as Error;
      })
      .finally(() => this.#changes.emit('change'));
  }

  get marks(): Mark[] {
    return [...this.#marks.values()];
  }

  /** Waits until the pass has come that far. */
  async reach(at: number, signal: AbortSignal): Promise<void> {
    while (this.#reached < at) {
      if (this.#failure) throw this.#failure;
      await once(this.#changes, 'change', { signal });
    }
  }

  /** The latest kept scene that is not after `at`, or else the empty one. Copy it before adding to it. */
  sceneBefore(at: number): Scene {
    return this.#scenes.findLast((scene) => scene.at <= at) ?? this.#scenes[0]!;
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    return this.ended;
  }

  async #run(): Promise<void> {
    const { recording, stretch } = this;
    const scene = this.#scenes[0]!.copy();
    let passed = 0;
    let keptAfter = 0;
    const batches = recording.read({ to: stretch.end, kinds: SCENE_KINDS, onProgress: (bytes) => (passed = bytes) });
    for await (const batch of batches) {
      if (this.#isStopped) return;
      for (const entry of batch) {
        // A read begins at a time, so a scene is kept only between two different times.
        if (entry.at > scene.at && passed - keptAfter >= this.#spacingBytes) {
          this.#keep(scene.copy());
          keptAfter = passed;
        }
        const { lineCount } = scene;
        scene.add(entry);
        if (scene.lineCount > lineCount) this.#mark(scene.lines.last!, entry.at);
      }
      this.#reached = scene.at;
      this.progress = Math.max(0, (scene.at - recording.start) / (stretch.end - recording.start + 1));
      this.#changes.emit('change');
    }
    this.#reached = Infinity;
    this.progress = 1;
  }

  #keep(scene: Scene): void {
    this.#weight += scene.weightOver(this.#scenes.at(-1)!);
    this.#scenes.push(scene);
    if (this.#weight <= this.limits.memoryBytes) return;
    const kept = this.#scenes.filter((_, index) => index % 2 === 0);
    this.#weight = kept.slice(1).reduce((sum, later, index) => sum + later.weightOver(kept[index]!), 0);
    this.#scenes = kept;
    this.#spacingBytes *= 2;
  }

  #mark({ severity, name }: Line, at: number): void {
    const { start, end } = this.stretch;
    const gravity = GRAVITY.get(severity);
    if (gravity === undefined || at < start) return;
    const part = Math.floor((MARKS * (at - start)) / (end - start + 1));
    const marked = this.#marks.get(part);
    if (!marked || gravity > GRAVITY.get(marked.severity)!) this.#marks.set(part, { at, severity, name });
  }
}
