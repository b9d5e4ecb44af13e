// A struct or an array as rows of a table, which unfold level by level.

import type { ChannelInfo, Shape } from '../protocol.js';
import { cell, element, setText } from './dom.js';

/** A longer array is split into runs, so that one click never makes more rows than this. */
const MAX_ITEMS = 100;
const SUMMARY_CHARACTERS = 120;

/** A part of a value. Its texts start at `offset` among the value's leaves. */
interface Part {
  readonly label: string;
  readonly shape: Shape;
  readonly offset: number;
  /** For a run of an array's items, the index of the first. */
  readonly firstIndex?: number;
}

export const hasParts = ({ kind }: Shape): boolean => kind === 'struct' || kind === 'array';

export function leafCount(shape: Shape): number {
  if (shape.kind === 'array') return shape.length * leafCount(shape.element);
  return shape.kind === 'struct' ? shape.fields.reduce((sum, [, field]) => sum + leafCount(field), 0) : 1;
}

function leafKinds(shape: Shape): Shape['kind'][] {
  if (shape.kind === 'array') return new Array<Shape['kind'][]>(shape.length).fill(leafKinds(shape.element)).flat();
  return shape.kind === 'struct' ? shape.fields.flatMap(([, field]) => leafKinds(field)) : [shape.kind];
}

function partsOf({ shape, offset, firstIndex = 0 }: Part): Part[] {
  if (shape.kind === 'struct') {
    let next = offset;
    return shape.fields.map(([label, field]) => {
      const part = { label, shape: field, offset: next };
      next += leafCount(field);
      return part;
    });
  }
  if (shape.kind !== 'array') return [];
  const size = leafCount(shape.element);
  let run = 1;
  while (shape.length > run * MAX_ITEMS) run *= MAX_ITEMS;
  return Array.from({ length: Math.ceil(shape.length / run) }, (_, count) => {
    const first = firstIndex + count * run;
    const length = Math.min(run, shape.length - count * run);
    const start = offset + count * run * size;
    if (run === 1) return { label: `[${first}]`, shape: shape.element, offset: start };
    return {
      label: `[${first} … ${first + length - 1}]`,
      shape: { ...shape, length },
      offset: start,
      firstIndex: first,
    };
  });
}

/** The button that unfolds a row. */
export function twisty(name: string, onToggle: (isOpen: boolean) => void): HTMLButtonElement {
  const button = element('button', { className: 'twisty', ariaLabel: `Parts of ${name}`, ariaExpanded: 'false' });
  button.addEventListener('click', () => {
    const isOpen = button.ariaExpanded === 'false';
    button.ariaExpanded = String(isOpen);
    onToggle(isOpen);
  });
  return button;
}

/** The rows below a row, for the parts of its value. */
export class ValueTree {
  readonly #rows: { readonly part: Part; readonly row: HTMLElement; readonly value: HTMLElement; tree?: ValueTree }[];
  #leaves: readonly string[] | undefined;

  constructor(
    private readonly channel: ChannelInfo,
    above: HTMLElement,
    whole: Part = { label: '', shape: channel.shape, offset: 0 },
    depth = 1,
  ) {
    this.#rows = partsOf(whole).map((part, index) => {
      const name = element('td', { className: 'name' });
      const value = cell('');
      const row = element(
        'tr',
        { className: 'part' },
        cell(''),
        name,
        value,
        element('td', { colSpan: 2, className: 'type code muted' }, part.shape.name),
      );
      name.style.setProperty('--depth', String(depth));
      const toggle = (isOpen: boolean): void => {
        const entry = this.#rows[index]!;
        entry.tree?.remove();
        entry.tree = isOpen ? new ValueTree(channel, row, part, depth + 1) : undefined;
        this.show(this.#leaves);
      };
      name.append(element('label', {}, ...(hasParts(part.shape) ? [twisty(part.label, toggle)] : []), part.label));
      return { part, row, value };
    });
    above.after(...this.#rows.map(({ row }) => row));
  }

  /** Takes the leaves of the channel's whole value, if it has had one. */
  show(leaves: readonly string[] | undefined): void {
    this.#leaves = leaves;
    for (const { part, value, tree } of this.#rows) {
      tree?.show(leaves);
      const own = leaves?.slice(part.offset, part.offset + leafCount(part.shape));
      if (!own?.length) {
        setText(value, own && part.offset >= leaves!.length ? 'too large to send' : '–', 'value code muted');
        continue;
      }
      const alarm = this.#alarmOf(part.shape, own);
      const flag = alarm ? `(${alarm}) ` : '';
      if (hasParts(part.shape)) {
        const summary = own.slice(0, SUMMARY_CHARACTERS).join(', ').slice(0, SUMMARY_CHARACTERS);
        setText(value, flag + (tree ? '' : summary), `value code summary ${alarm ?? 'muted'}`);
      } else {
        setText(value, flag + own[0]!, `value code ${alarm ?? ''}`);
      }
    }
  }

  remove(): void {
    for (const { row, tree } of this.#rows) {
      tree?.remove();
      row.remove();
    }
  }

  /** The colour of the gravest limit that any number in a part has reached. */
  #alarmOf(shape: Shape, texts: readonly string[]): string | undefined {
    const { limits } = this.channel;
    if (limits.length === 0) return undefined;
    const kinds = leafKinds(shape);
    const numbers = texts
      .filter((_, index) => kinds[index] === 'integer' || kinds[index] === 'float')
      .map((text) => Number(text.replace('inf', 'Infinity')));
    return limits.find(({ side, value }) =>
      numbers.some((number) => (side === 'low' ? number <= value : number >= value)),
    )?.level;
  }
}
