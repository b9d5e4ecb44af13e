// All text reaches the page through these, as text nodes. Nothing sets HTML.

export const byId = (id: string): HTMLElement => document.getElementById(id)!;
export const inputById = (id: string): HTMLInputElement => byId(id) as HTMLInputElement;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], 'innerHTML' | 'outerHTML'>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const cell = (text: string, className = ''): HTMLTableCellElement => element('td', { className }, text);

/** Leaves what has not changed alone, so that a selection in it lasts. */
export function setText(node: Element, text: string, className?: string): void {
  if (node.textContent !== text) node.textContent = text;
  if (className !== undefined && node.className !== className) node.className = className;
}

let isUtc = false;

export function showTimesInUtc(): void {
  isUtc = true;
}

export function clockTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  const time = isUtc ? date.toUTCString().slice(-12, -4) : date.toTimeString().slice(0, 8);
  return `${time}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 });

/** Orders names so that n2 comes before n10. */
export const naturally = new Intl.Collator('en', { numeric: true }).compare;

/** A dotted name that may wrap after its dots. */
export const breakable = (name: string): (Node | string)[] =>
  name.split(/(?<=\.)/).flatMap((part) => [part, element('wbr')]);

export const nameCell = (name: string, className = ''): HTMLElement =>
  element('td', { className: `name ${className}` }, ...breakable(name));

/** A table that is rewritten several times a second has no more rows than this. */
export const MAX_ROWS = 500;

/** The last row of a table that has nothing to list, or too much. */
export function moreRow(total: number, colSpan: number): HTMLElement[] {
  if (total > 0 && total <= MAX_ROWS) return [];
  const text = total === 0 ? 'Nothing to list.' : `${total - MAX_ROWS} more are not listed. Search to find them.`;
  return [element('tr', {}, element('td', { colSpan, className: 'muted' }, text))];
}
