// The controls that play a recording.

import type { Mark, Playback, RecordingInfo, Steering } from '../protocol.js';
import { ask } from './api.js';
import { byId, clockTime, element, inputById, setText } from './dom.js';
import { colourOfSeverity } from './events.js';

const ARROWS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
/** Two positions that are closer than this are the same moment. */
const SAME_SECONDS = 5e-7;

/** Such as 1:02.5, with hours if the whole recording has any. */
function elapsedText(seconds: number, duration: number): string {
  const whole = Math.floor(seconds);
  const padded = (number: number): string => String(number).padStart(2, '0');
  const minutes = Math.floor(whole / 60);
  const head = duration >= 3600 ? `${Math.floor(minutes / 60)}:${padded(minutes % 60)}` : minutes;
  return `${head}:${padded(whole % 60)}.${Math.floor((seconds - whole) * 10 + 1e-6)}`;
}

export class Transport {
  readonly #slider = inputById('position');
  readonly #speed = inputById('speed');
  #position = 0;
  #isPlaying = false;
  #isDragging = false;
  #marks: readonly Mark[] = [];
  /** What the user has asked for since the request that is on its way. */
  #unsent: Steering | undefined;
  #isSending = false;
  /** The server's number for the last request. An update from before it would move the controls back. */
  #steered = 0;

  /** `onSteered` is called when the server has a new picture to give. */
  constructor(
    private readonly recording: RecordingInfo,
    private readonly onSteered: () => void,
  ) {
    const slider = this.#slider;
    byId('transport').hidden = false;
    slider.max = String(recording.duration);
    slider.addEventListener('input', () => this.#steer({ position: Number(slider.value) }));
    slider.addEventListener('keydown', (event) => this.#press(event));
    slider.addEventListener('pointerdown', () => (this.#isDragging = true));
    for (const type of ['pointerup', 'pointercancel']) addEventListener(type, () => (this.#isDragging = false));
    this.#speed.addEventListener('change', () => this.#steer({ speed: Number(this.#speed.value) }));
    byId('play').addEventListener('click', () => this.#steer({ isPlaying: !this.#isPlaying }));
    byId('previous-mark').addEventListener('click', () => this.#goTo(this.#previousMark()));
    byId('next-mark').addEventListener('click', () => this.#goTo(this.#nextMark()));
    this.#draw();
  }

  show({ position, isPlaying, speed, isLoading, surveyed, marks, steered }: Playback): void {
    const survey = surveyed < 1 ? `${Math.floor(100 * surveyed)}% read` : '';
    setText(byId('reading'), [isLoading ? 'Loading…' : '', survey].join(' ').trim());
    byId('transport').style.setProperty('--surveyed', `${100 * surveyed}%`);
    if (JSON.stringify(marks) !== JSON.stringify(this.#marks)) this.#drawMarks(marks);
    if (this.#isSending || steered < this.#steered) return;
    document.querySelector('main')!.ariaBusy = String(isLoading);
    this.#position = position;
    this.#isPlaying = isPlaying;
    // Setting it, even to what it is, would disturb a list that is open.
    if (Number(this.#speed.value) !== speed) this.#speed.value = String(speed);
    this.#draw();
  }

  #press(event: KeyboardEvent): void {
    const direction = ARROWS[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || (direction === undefined && event.key !== ' ')) return;
    event.preventDefault();
    if (direction === undefined) return this.#steer({ isPlaying: !this.#isPlaying });
    const position = this.#position + direction * (event.shiftKey ? 0.1 : 1);
    this.#steer({ position: Math.min(this.recording.duration, Math.max(0, position)) });
  }

  #previousMark(): Mark | undefined {
    return this.#marks.findLast(({ position }) => position < this.#position - SAME_SECONDS);
  }

  #nextMark(): Mark | undefined {
    return this.#marks.find(({ position }) => position > this.#position + SAME_SECONDS);
  }

  #goTo(mark: Mark | undefined): void {
    if (mark) this.#steer({ position: mark.position, isPlaying: false });
  }

  #steer(steering: Steering): void {
    this.#position = steering.position ?? this.#position;
    this.#isPlaying = steering.isPlaying ?? this.#isPlaying;
    this.#unsent = { ...this.#unsent, ...steering };
    this.#draw();
    if (!this.#isSending) void this.#send();
  }

  /** One request at a time, so that they arrive in order and a drag sends only where it has got to. */
  async #send(): Promise<void> {
    this.#isSending = true;
    while (this.#unsent) {
      const steering = this.#unsent;
      this.#unsent = undefined;
      // If the server does not answer, the next update says so in the banner.
      this.#steered = await ask<number>('playback', steering).catch(() => this.#steered);
      this.onSteered();
    }
    this.#isSending = false;
  }

  #draw(): void {
    const { start, duration } = this.recording;
    const elapsed = `${elapsedText(this.#position, duration)} of ${elapsedText(duration, duration)}`;
    if (!this.#isDragging) this.#slider.value = String(this.#position);
    this.#slider.ariaValueText = elapsed;
    setText(byId('elapsed'), elapsed);
    setText(byId('clock'), clockTime(start + this.#position));
    setText(byId('play'), this.#isPlaying ? 'Pause' : 'Play');
    // They are not disabled outright, since that would take the focus away at the last mark.
    byId('previous-mark').ariaDisabled = String(!this.#previousMark());
    byId('next-mark').ariaDisabled = String(!this.#nextMark());
  }

  #drawMarks(marks: readonly Mark[]): void {
    const { start, duration } = this.recording;
    this.#marks = marks;
    byId('marks').replaceChildren(
      ...marks.map(({ position, severity, name }) => {
        const title = `${clockTime(start + position)} ${severity} ${name}`;
        const mark = element('span', { className: colourOfSeverity(severity), title });
        mark.style.left = `${(100 * position) / duration}%`;
        mark.addEventListener('click', () => this.#steer({ position, isPlaying: false }));
        return mark;
      }),
    );
  }
}
