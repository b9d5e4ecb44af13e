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

export function clockTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 2 });
