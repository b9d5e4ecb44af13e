import type { Description } from '../protocol.js';
import { byId, inputById, setText } from './dom.js';
import { toDot } from './dot.js';
import { Drawing } from './drawing.js';
import type { Figures } from './figures.js';
import { foldId, foldsAround, viewOf, type View } from './folding.js';
import { layOut } from './graphviz.js';
import type { Direction } from './stacking.js';
import { Viewport, ZOOM_STEP } from './viewport.js';

/** Beyond this many boxes and arrows, a layout takes too long to wait for. */
const MAX_DRAWN = 800;

/** The topology as boxes that fold and unfold. */
export class Graph {
  readonly #area = byId('graph');
  readonly #viewport = new Viewport(this.#area);
  #open: Set<number>;
  /** The folds that are open only because a search led into them. */
  #revealed: readonly number[] = [];
  #found: readonly number[] = [];
  #selected: number | undefined;
  #drawing: Drawing | undefined;
  #figures: Figures | undefined;
  /** Layouts run in turn, and one that has been overtaken is skipped. */
  #layouts = Promise.resolve();
  #lastRequest = 0;

  constructor(
    private readonly description: Description,
    private readonly onPick: (instance: number | undefined) => void,
  ) {
    this.#open = this.#openAtFirst();
    this.#area.addEventListener('click', ({ target }) => this.#activate(target as Element));
    this.#area.addEventListener('keydown', (event) => {
      if (event.target === this.#area || (event.key !== 'Enter' && event.key !== ' ')) return;
      event.preventDefault();
      this.#activate(event.target as Element);
    });
    byId('zoom-in').addEventListener('click', () => this.#viewport.zoom(ZOOM_STEP));
    byId('zoom-out').addEventListener('click', () => this.#viewport.zoom(1 / ZOOM_STEP));
    byId('fit').addEventListener('click', () => this.#viewport.fit());
    byId('unfold-all').addEventListener('click', () => this.#startOver(new Set(description.folds.keys())));
    byId('reset').addEventListener('click', () => this.#startOver(this.#openAtFirst()));
    byId('patterns').addEventListener('change', () => this.#redraw());
    this.#redraw();
  }

  show(figures: Figures): void {
    this.#figures = figures;
    this.#drawing?.show(figures);
  }

  mark(found: readonly number[], selected: number | undefined): void {
    this.#found = found;
    this.#selected = selected;
    this.#drawing?.mark(found, selected);
  }

  /** Unfolds the way to an instance and brings it into view. The way to the one before is folded again. */
  goTo(instance: number | undefined): void {
    const { fold, box } = this.description.instances[instance ?? -1] ?? {};
    const before = this.#revealed.join();
    this.#revealed = foldsAround(this.description, fold).filter((around) => !this.#open.has(around));
    if (this.#revealed.join() !== before) this.#redraw(box);
    else this.#layouts = this.#layouts.then(() => this.#reveal(box));
  }

  #openAtFirst(): Set<number> {
    return new Set(this.description.folds.flatMap(({ open }, fold) => (open ? [fold] : [])));
  }

  #startOver(open: Set<number>): void {
    this.#open = open;
    this.#revealed = [];
    this.#viewport.forgetScale();
    this.#redraw();
  }

  #activate(target: Element): void {
    if (target === this.#area) return;
    const { fold, instance } = target.closest<SVGElement>('[role=button]')?.dataset ?? {};
    // Only its title folds a frame, so a click that misses a box does not.
    const missed = target.matches('.cluster > path');
    if (fold !== undefined && !missed) this.#toggle(Number(fold));
    else this.onPick(instance === undefined ? undefined : Number(instance));
  }

  #toggle(fold: number): void {
    this.#open = new Set([...this.#open, ...this.#revealed]);
    this.#revealed = [];
    if (!this.#open.delete(fold)) this.#open.add(fold);
    this.#redraw(foldId(fold));
  }

  /** `focus` is the id of the part to bring into view afterwards. */
  #redraw(focus?: string): void {
    const request = ++this.#lastRequest;
    this.#area.ariaBusy = 'true';
    this.#layouts = this.#layouts.then(async () => {
      if (request !== this.#lastRequest) return;
      try {
        await this.#draw(focus);
        setText(byId('graph-note'), '');
      } catch (error) {
        setText(
          byId('graph-note'),
          `This cannot be drawn: ${(error as Error).message}. Unfold less, or use the tables.`,
        );
        if (this.#drawing) this.#open = new Set(this.#drawing.view.frames);
      }
      this.#area.ariaBusy = String(request !== this.#lastRequest);
    });
  }

  async #draw(focus: string | undefined): Promise<void> {
    const view = viewOf(this.description, new Set([...this.#open, ...this.#revealed]), inputById('patterns').checked);
    const size = view.boxes.length + view.arrows.length;
    if (size > MAX_DRAWN) throw new Error(`it has ${size} boxes and arrows, and the limit is ${MAX_DRAWN}`);
    const svg = await layOut(toDot(this.description, view, this.#direction()));

    const focused = this.#area.contains(document.activeElement) ? document.activeElement!.id : '';
    this.#drawing = new Drawing(this.description, view, svg);
    this.#drawing.mark(this.#found, this.#selected);
    if (this.#figures) this.#drawing.show(this.#figures);
    this.#viewport.show(svg);
    this.#drawing.part(focused)?.focus({ preventScroll: true });
    this.#reveal(focus ?? this.#firstOwn(view));
  }

  /** Calls run along the panel's longer side. */
  #direction(): Direction {
    const { offsetWidth, offsetHeight } = byId('topology');
    return offsetWidth < offsetHeight ? 'TB' : 'LR';
  }

  /** Where a graph that is larger than the panel opens: at the innermost of the first frames that start open. */
  #firstOwn({ boxes }: View): string | undefined {
    const box = boxes.find(({ fold, parent }) => fold === undefined && this.description.folds[parent!]!.open);
    return box && (this.#drawing?.part(foldId(box.parent!)) ? foldId(box.parent!) : box.id);
  }

  #reveal(id: string | undefined): void {
    const part = this.#drawing?.part(id ?? '');
    if (part) this.#viewport.reveal(part);
  }
}
