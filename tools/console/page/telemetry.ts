import type { ChannelInfo, Description, Update } from '../protocol.js';
import { byId, cell, element, inputById, setText } from './dom.js';
import { MAX_PLOTS, type Plots } from './plots.js';

function ageText(seconds: number): string {
  if (seconds < 120) return `${Math.floor(Math.max(0, seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

function limitsCell({ limits }: ChannelInfo): HTMLElement {
  const marks = limits
    .toSorted((a, b) => a.value - b.value)
    .map(({ side, level, value }) =>
      element('span', { className: level, title: `${level} ${side}` }, `${side === 'low' ? '≤' : '≥'}${value} `),
    );
  return element('td', { className: 'code' }, ...marks);
}

export function telemetryPanel({ channels }: Description, plots: Plots): (update: Update) => void {
  const rows = channels
    .toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn))
    .map((channel, index) => {
      const box = element('input', { type: 'checkbox', id: `plot-${index}`, ariaLabel: `Plot ${channel.name}` });
      const name = element(
        'label',
        { htmlFor: box.id, title: channel.description ?? '' },
        ...channel.name.split(/(?<=\.)/).flatMap((part) => [part, element('wbr')]),
      );
      const value = cell('');
      const age = cell('', 'number muted');
      const row = element('tr', {}, element('td', {}, box), element('td', {}, name), value, limitsCell(channel), age);
      box.addEventListener('change', () => {
        if (box.checked) plots.add(channel);
        else plots.remove(channel.name);
        limitChoice();
      });
      byId('channels').append(row);
      return { channel, row, box, value, age };
    });

  function limitChoice(): void {
    const full = plots.names.length >= MAX_PLOTS;
    for (const { channel, box } of rows) box.disabled = channel.series.length === 0 || (full && !box.checked);
  }
  limitChoice();
  for (const { box } of rows.filter(({ channel }) => channel.series.length > 0).slice(0, 2)) box.click();

  const filter = inputById('channel-filter');
  filter.addEventListener('input', () => {
    for (const { channel, row } of rows) row.hidden = !channel.name.toLowerCase().includes(filter.value.toLowerCase());
  });

  return (update) => {
    const values = new Map(update.values);
    const nodes = new Map(update.nodes);
    for (const { channel, row, value, age } of rows) {
      const latest = values.get(channel.name);
      // In words too, for those who cannot tell the colours apart.
      const text = latest ? `${latest.alarm ? `(${latest.alarm}) ` : ''}${latest.text}` : '–';
      setText(value, text, `number code ${latest?.alarm ?? ''}`);
      value.title = text;
      setText(age, latest ? ageText(update.now - latest.at) : '');
      row.classList.toggle('stale', nodes.get(channel.node) !== 'running');
    }
  };
}
