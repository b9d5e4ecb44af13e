import { byId, element, inputById } from './dom.js';

/** For a deployment whose topology is not known. The other panels take its room. */
export function removeTopologyPanel(): void {
  byId('topology').remove();
  document.querySelector('nav [href="#topology"]')!.remove();
}

/** The theme, and a button on each panel that gives it the whole page until Escape. */
export function enableLayout(): void {
  const theme = inputById('theme');
  theme.addEventListener('change', () => (document.documentElement.style.colorScheme = theme.value));

  const restore = (): void => document.querySelector<HTMLElement>('.expanded .expand')?.click();
  for (const section of document.querySelectorAll('section')) {
    const ariaLabel = `Expand ${section.querySelector('h2')!.textContent}`;
    const button = element('button', { className: 'expand', ariaLabel, title: ariaLabel, ariaPressed: 'false' }, '⤢');
    button.addEventListener('click', () => (button.ariaPressed = String(section.classList.toggle('expanded'))));
    section.querySelector('.bar')!.append(button);
  }
  document.addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') restore();
  });
  document.querySelector('nav')!.addEventListener('click', restore);
}
