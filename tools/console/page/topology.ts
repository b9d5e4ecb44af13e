import type { Description, Update } from '../protocol.js';
import { byId, inputById, setText } from './dom.js';
import { Figures } from './figures.js';
import { Graph } from './graph.js';
import { wiringTables } from './wiring.js';

/** The instances whose name or type has the text in it, with an exact name first and types last. */
function search({ instances }: Description, text: string): number[] {
  const ranks = instances.map(({ name, type }) => {
    const lower = name.toLowerCase();
    return [`.${lower}`.endsWith(`.${text}`), lower.includes(text), type.toLowerCase().includes(text)].indexOf(true);
  });
  return [...ranks.keys()].filter((index) => ranks[index]! >= 0).sort((a, b) => ranks[a]! - ranks[b]!);
}

/** Narrows another panel to an instance, and goes there. */
function filterPanel(panel: string, filterId: string, text: string): void {
  const filter = inputById(filterId);
  filter.value = text;
  filter.dispatchEvent(new Event('input'));
  document.querySelector<HTMLElement>(`nav [href="#${panel}"]`)!.click();
}

/** The graph, its tables, the search of both, and the strip that describes the selected instance. */
export function topologyPanel(description: Description): (update: Update) => void {
  const finder = inputById('find');
  const asTable = inputById('as-table');
  const graph = new Graph(description, select);
  /** Absent while nothing is searched for. */
  let found: number[] | undefined;
  let selected: number | undefined;
  let figures: Figures | undefined;
  let showTables: ((figures: Figures) => void) | undefined;

  function select(index: number | undefined): void {
    const instance = description.instances[index ?? -1];
    const place = found?.indexOf(index ?? -1) ?? -1;
    selected = index;
    graph.mark(found ?? [], selected);
    byId('selection').hidden = !instance;
    setText(byId('selected-name'), instance?.name ?? '');
    setText(byId('selected-about'), instance ? `${instance.type} on ${instance.node}` : '');
    setText(byId('matches'), found ? `${place < 0 ? '' : `${place + 1} of `}${found.length} found` : '');
  }

  function goTo(index: number | undefined): void {
    select(index);
    graph.goTo(index);
  }

  function arrange(only = found): void {
    byId('picture').hidden = asTable.checked;
    byId('wiring').hidden = !asTable.checked;
    showTables = asTable.checked ? wiringTables(description, only) : undefined;
    if (figures) showTables?.(figures);
  }

  finder.addEventListener('input', () => {
    const text = finder.value.trim().toLowerCase();
    found = text === '' ? undefined : search(description, text);
    goTo(found?.[0]);
    arrange();
  });
  finder.addEventListener('keydown', ({ key, shiftKey }) => {
    if (key !== 'Enter' || !found?.length) return;
    goTo(found.at((found.indexOf(selected ?? -1) + (shiftKey ? -1 : 1)) % found.length));
  });
  for (const control of [asTable, byId('patterns')]) control.addEventListener('change', () => arrange());
  asTable.addEventListener('change', () => graph.goTo(selected));

  const selectedName = (): string => description.instances[selected!]!.name;
  byId('its-channels').addEventListener('click', () =>
    filterPanel('telemetry', 'channel-filter', `${selectedName()}.`),
  );
  byId('its-events').addEventListener('click', () => filterPanel('events', 'event-filter', selectedName()));
  byId('its-wiring').addEventListener('click', () => {
    asTable.checked = true;
    arrange([selected!]);
  });
  arrange();

  return (update) => {
    figures = new Figures(description, update);
    graph.show(figures);
    showTables?.(figures);
  };
}
