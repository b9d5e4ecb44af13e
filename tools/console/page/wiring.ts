import type { Description } from '../protocol.js';
import { MAX_ROWS, byId, cell, element, inputById, moreRow, nameCell, setText } from './dom.js';
import { perSecond, type Figures } from './figures.js';

/** The topology as tables. Given some instances, they hold only those and their connections. */
export function wiringTables(
  { instances, connections }: Description,
  only?: readonly number[],
): (figures: Figures) => void {
  const listed = only ?? [...instances.keys()];
  const wanted = new Set(listed);
  const withPatterns = inputById('patterns').checked;
  const wires = connections.filter(
    ({ from, to, pattern }) => (withPatterns || pattern === undefined) && (wanted.has(from) || wanted.has(to)),
  );

  const loadRows = listed.slice(0, MAX_ROWS).map((index) => {
    const { name, type, node } = instances[index]!;
    const cells = { queued: cell('', 'number'), peak: cell('', 'number'), dropped: cell('', 'number') };
    const row = element('tr', {}, nameCell(name), nameCell(type, 'muted'), cell(node), ...Object.values(cells));
    return { index, cells, row };
  });
  const rateRows = wires.slice(0, MAX_ROWS).map((connection) => {
    const rate = cell('', 'number');
    return { connection, rate, row: element('tr', {}, nameCell(connection.output), nameCell(connection.input), rate) };
  });
  byId('instances').replaceChildren(...loadRows.map(({ row }) => row), ...moreRow(listed.length, 6));
  byId('connections').replaceChildren(...rateRows.map(({ row }) => row), ...moreRow(wires.length, 3));

  return (figures) => {
    for (const { index, cells } of loadRows) {
      const load = figures.loadOf(index);
      const queue = instances[index]!.hasQueue ? load : undefined;
      setText(cells.queued, String(queue?.queued ?? '–'));
      setText(cells.peak, String(queue?.peak ?? '–'));
      setText(cells.dropped, String(load?.dropped ?? '–'), load?.dropped ? 'number red' : 'number');
    }
    for (const { connection, rate } of rateRows) setText(rate, perSecond(figures.rateOf([connection])));
  };
}
