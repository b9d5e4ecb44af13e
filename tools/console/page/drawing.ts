import type { Description } from '../protocol.js';
import { compact, setText } from './dom.js';
import { perSecond, type Figures } from './figures.js';
import { foldId, type Box, type View } from './folding.js';
import { STATE_COLOURS } from './states.js';

const MAX_TOOLTIP_LINES = 20;

function setTooltip(part: Element, lines: readonly string[]): void {
  const more = lines.length > MAX_TOOLTIP_LINES ? [`and ${lines.length - MAX_TOOLTIP_LINES} more`] : [];
  const title = document.createElementNS(part.namespaceURI, 'title');
  title.textContent = [...lines.slice(0, MAX_TOOLTIP_LINES), ...more].join('\n');
  part.prepend(title);
}

/** Graphviz centres a frame's title on its own guess at the text's width, which leaves it askew. */
function alignTitle(frame: Element): void {
  const corners = frame
    .querySelector('path')!
    .getAttribute('d')!
    .match(/-?[\d.]+(?=,)/g)!;
  const title = frame.querySelector('text')!;
  title.setAttribute('x', String(Math.min(...corners.map(Number)) + 8));
  title.setAttribute('text-anchor', 'start');
}

function makeButton(part: SVGElement, name: string): void {
  part.tabIndex = 0;
  part.role = 'button';
  part.ariaLabel = name;
}

/** A view that has been laid out. Its boxes say what they stand for in `data-fold` and `data-instance`. */
export class Drawing {
  readonly #parts: ReadonlyMap<string, SVGElement>;
  /** What the last line of each box said before any figure replaced it. */
  readonly #lastLines = new Map<Box, string>();

  constructor(
    private readonly description: Description,
    readonly view: View,
    svg: SVGSVGElement,
  ) {
    const { instances } = description;
    for (const unwanted of svg.querySelectorAll('title, .graph > polygon')) unwanted.remove();
    this.#parts = new Map([...svg.querySelectorAll<SVGElement>('g[id]')].map((part) => [part.id, part]));

    for (const frame of svg.querySelectorAll('.cluster')) alignTitle(frame);
    for (const fold of view.frames) this.#makeFoldable(fold, true);
    for (const box of view.boxes) {
      const part = this.part(box.id)!;
      const names = box.instances.map((index) => instances[index]!.name);
      this.#lastLines.set(box, part.querySelector('text:last-of-type')!.textContent);
      setTooltip(part, names);
      if (box.fold === undefined) {
        makeButton(part, names[0]!);
        part.dataset.instance = String(box.instances[0]);
      } else if (names.length > 0) {
        this.#makeFoldable(box.fold, false);
      }
    }
    for (const { id, connections } of view.arrows) {
      const lines = connections.map(({ output, input }) => `${output} → ${input}`);
      setTooltip(this.part(id)!, lines);
    }
  }

  part(id: string): SVGElement | undefined {
    return this.#parts.get(id);
  }

  /** Marks the boxes that hold what a search found, and the selected instance with its arrows. */
  mark(found: readonly number[], selected: number | undefined): void {
    const { boxes, arrows, boxOf } = this.view;
    const holders = new Set(found.map((index) => boxOf[index]));
    const chosen = selected === undefined ? undefined : boxOf[selected];
    for (const box of boxes) this.#setClasses(box.id, { found: holders.has(box), selected: box === chosen });
    for (const { id, from, to } of arrows)
      this.#setClasses(id, { aside: !!chosen && from !== chosen && to !== chosen });
  }

  show(figures: Figures): void {
    for (const box of this.view.boxes) this.#showBox(box, figures);
    for (const fold of this.view.frames)
      this.#setClasses(foldId(fold), { troubled: STATE_COLOURS[figures.stateOf(fold) ?? ''] === 'red' });
    for (const { id, connections } of this.view.arrows) {
      const rate = figures.rateOf(connections);
      const cut = connections.some((connection) => figures.isCut(connection));
      this.#setLastLine(id, cut ? 'link down' : perSecond(rate));
      this.#setClasses(id, { cut, busy: rate > 0 });
    }
  }

  #showBox(box: Box, figures: Figures): void {
    const loads = box.instances.flatMap((index) => figures.loadOf(index) ?? []);
    const dropped = loads.reduce((sum, load) => sum + load.dropped, 0);
    const state = box.fold === undefined ? undefined : figures.stateOf(box.fold);
    const colour = STATE_COLOURS[state ?? ''];
    const hasQueue = box.fold === undefined && this.description.instances[box.instances[0]!]!.hasQueue;
    const [load] = loads;

    let text = state ?? this.#lastLines.get(box)!;
    if (hasQueue) text = load ? `queue ${load.queued}, peak ${load.peak}` : 'no data';
    if (dropped > 0 && colour !== 'red')
      text = `${hasQueue ? `queue ${load!.queued}, ` : ''}${compact.format(dropped)} dropped`;
    this.#setLastLine(box.id, text);
    this.#setClasses(box.id, {
      troubled: dropped > 0 || colour === 'red',
      well: dropped === 0 && colour === 'green',
      stale: !load && state === undefined,
    });
  }

  #makeFoldable(fold: number, isOpen: boolean): void {
    const part = this.part(foldId(fold));
    if (!part) return;
    const { kind, label } = this.description.folds[fold]!;
    makeButton(part, `${kind} ${label}`);
    part.ariaExpanded = String(isOpen);
    part.dataset.fold = String(fold);
  }

  #setLastLine(id: string, text: string): void {
    setText(this.part(id)!.querySelector('text:last-of-type')!, text);
  }

  #setClasses(id: string, classes: Readonly<Record<string, boolean>>): void {
    for (const [name, on] of Object.entries(classes)) this.part(id)?.classList.toggle(name, on);
  }
}
