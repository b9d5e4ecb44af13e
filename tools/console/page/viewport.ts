const MAX_SCALE = 4;
/** A small graph is enlarged no further than this to fill the panel. */
const MAX_FITTED_SCALE = 1.35;
/** Below this, labels cannot be read. */
const READABLE_SCALE = 0.78;
const MARGIN_PX = 4;
/** A pointer that moves further than this many pixels is dragging, not clicking. */
const DRAG_PX = 4;
export const ZOOM_STEP = 1.3;

interface Spot {
  readonly x: number;
  readonly y: number;
}

const centreOf = ({ x, y, width, height }: DOMRect): Spot => ({ x: x + width / 2, y: y + height / 2 });

/**
 * Pans and zooms a drawing. Panning is the browser's own scrolling, so touch and the arrow keys work as they do
 * anywhere, and a finger that reaches the drawing's edge goes on to scroll the page.
 */
export class Viewport {
  #svg: SVGSVGElement | undefined;
  #scale = 1;
  /** The user has chosen the scale, so a new drawing or a new size of panel keeps it. */
  #isChosen = false;

  constructor(private readonly area: HTMLElement) {
    this.#listenForDrags();
    this.#listenForPinches();
    area.addEventListener('wheel', (event) => this.#onWheel(event), { passive: false });
    area.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (ctrlKey || metaKey) return;
      if (key === '+' || key === '=') this.zoom(ZOOM_STEP);
      if (key === '-') this.zoom(1 / ZOOM_STEP);
      if (key === '0') this.fit();
    });
    new ResizeObserver(() => this.#settle()).observe(area, { box: 'border-box' });
  }

  show(svg: SVGSVGElement): void {
    const { scrollLeft, scrollTop } = this.area;
    this.#svg = svg;
    this.area.replaceChildren(svg);
    this.#setScale(this.#scale);
    this.#settle();
    this.area.scrollTo(scrollLeft, scrollTop);
  }

  /** Lets the next drawing choose its own scale. */
  forgetScale(): void {
    this.#isChosen = false;
  }

  fit(): void {
    if (!this.#svg) return;
    this.#isChosen = true;
    this.#setScale(this.#scaleToFit(this.#svg));
  }

  /** What is at `spot` on the screen stays there. */
  zoom(factor: number, spot = centreOf(this.area.getBoundingClientRect())): void {
    if (!this.#svg) return;
    const least = Math.min(this.#scaleToFit(this.#svg), READABLE_SCALE);
    const before = this.#svg.getBoundingClientRect();
    this.#isChosen = true;
    this.#setScale(Math.min(MAX_SCALE, Math.max(least, this.#scale * factor)));
    const after = this.#svg.getBoundingClientRect();
    const grown = after.width / before.width;
    this.area.scrollBy(after.x + (spot.x - before.x) * grown - spot.x, after.y + (spot.y - before.y) * grown - spot.y);
  }

  /** Centres a part of the drawing at a readable size. Of a part that is too large, the top left is shown. */
  reveal(part: Element): void {
    if (this.#scale < READABLE_SCALE) this.#setScale(READABLE_SCALE);
    const { x, y, width, height } = part.getBoundingClientRect();
    const frame = this.area.getBoundingClientRect();
    this.area.scrollBy(
      x - frame.x - Math.max(8, (frame.width - width) / 2),
      y - frame.y - Math.max(8, (frame.height - height) / 2),
    );
  }

  /** Shows all of the drawing if it can then be read. Otherwise it is shown up to full size, and has to be panned. */
  #settle(): void {
    if (!this.#svg || this.#isChosen) return;
    const whole = this.#scaleToFit(this.#svg);
    const oneWay = Math.max(...this.#scalesToFit(this.#svg));
    this.#setScale(whole >= READABLE_SCALE ? whole : Math.max(READABLE_SCALE, Math.min(1, oneWay)));
  }

  /** The scale at which all of a drawing would be in view. */
  #scaleToFit(svg: SVGSVGElement): number {
    return Math.min(...this.#scalesToFit(svg), MAX_FITTED_SCALE);
  }

  #scalesToFit({ viewBox: { baseVal } }: SVGSVGElement): [across: number, down: number] {
    const { offsetWidth, offsetHeight } = this.area;
    return [(offsetWidth - MARGIN_PX) / baseVal.width, (offsetHeight - MARGIN_PX) / baseVal.height];
  }

  #setScale(scale: number): void {
    const { style, viewBox } = this.#svg!;
    this.#scale = scale;
    style.width = `${viewBox.baseVal.width * scale}px`;
    style.height = `${viewBox.baseVal.height * scale}px`;
  }

  #onWheel(event: WheelEvent): void {
    // Where the page itself scrolls, the wheel is left to that. A pinch on a touchpad comes with Ctrl.
    const pageScrolls = document.documentElement.scrollHeight > innerHeight;
    if (!event.ctrlKey && (pageScrolls || event.shiftKey || event.deltaY === 0)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const steps = Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 25 : 100)));
    this.zoom(ZOOM_STEP ** steps, event);
  }

  #listenForDrags(): void {
    const { area } = this;
    let grip: (Spot & { left: number; top: number }) | undefined;
    area.addEventListener('pointerdown', ({ pointerType, button, x, y, target, offsetX, offsetY }) => {
      const onScrollbar = target === area && (offsetX >= area.clientWidth || offsetY >= area.clientHeight);
      const grips = pointerType === 'mouse' && button === 0 && !onScrollbar;
      grip = grips ? { x, y, left: area.scrollLeft, top: area.scrollTop } : undefined;
    });
    area.addEventListener('pointermove', ({ x, y, buttons, pointerId }) => {
      if (buttons === 0) grip = undefined;
      if (!grip) return;
      // With the pointer captured, the click that ends a drag does not reach the box under it.
      if (Math.hypot(x - grip.x, y - grip.y) > DRAG_PX) area.setPointerCapture(pointerId);
      if (area.hasPointerCapture(pointerId)) area.scrollTo(grip.left + grip.x - x, grip.top + grip.y - y);
    });
  }

  #listenForPinches(): void {
    let spread: number | undefined;
    const follow = (event: TouchEvent): void => {
      const [first, second] = event.touches;
      const before = spread;
      spread = first && second && Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY);
      if (!spread || !before) return;
      if (event.cancelable) event.preventDefault();
      this.zoom(spread / before, {
        x: (first!.clientX + second!.clientX) / 2,
        y: (first!.clientY + second!.clientY) / 2,
      });
    };
    for (const type of ['touchstart', 'touchmove', 'touchend'] as const)
      this.area.addEventListener(type, follow, { passive: false });
  }
}
