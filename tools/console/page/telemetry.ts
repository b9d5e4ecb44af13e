import type { ChannelInfo, Description, Update, Value } from '../protocol.js';
import { MAX_ROWS, breakable, byId, cell, element, inputById, moreRow, setText } from './dom.js';
import { MAX_PLOTS, type Plots } from './plots.js';
import { ValueTree, hasParts, leafCount, twisty } from './value-tree.js';

/** Each is named in every request, whose length is limited. */
const MAX_UNFOLDED = 50;
const MAX_LEAVES_OPEN_AT_FIRST = 8;
const PLOTS_AT_FIRST = 2;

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
  return element('td', { className: 'limits code' }, ...marks);
}

/** One channel, with the rows of its parts while it is unfolded. */
class ChannelRow {
  /** A table body of its own keeps a channel's rows together. */
  readonly body = element('tbody');
  readonly plotBox: HTMLInputElement;
  readonly twisty: HTMLElement | undefined;
  readonly #value = cell('');
  readonly #age = cell('', 'age number muted');
  #tree: ValueTree | undefined;

  constructor(
    readonly channel: ChannelInfo,
    onToggle: (isOpen: boolean) => void,
  ) {
    const row = this.body.insertRow();
    const toggle = (isOpen: boolean): void => {
      this.#tree?.remove();
      this.#tree = isOpen ? new ValueTree(channel, row) : undefined;
      onToggle(isOpen);
    };
    this.plotBox = element('input', { type: 'checkbox', ariaLabel: `Plot ${channel.name}` });
    this.twisty = hasParts(channel.shape) ? twisty(channel.name, toggle) : undefined;
    const name = element('label', { title: channel.description ?? '' }, this.twisty ?? '', ...breakable(channel.name));
    row.append(
      element('td', {}, this.plotBox),
      element('td', { className: 'name' }, name),
      this.#value,
      limitsCell(channel),
      this.#age,
    );
  }

  show(latest: Value | undefined, now: number, isLive: boolean): void {
    // In words too, for those who cannot tell the colours apart.
    const alarm = latest?.alarm ? `(${latest.alarm}) ` : '';
    const text = latest ? alarm + (this.#tree ? '' : latest.text) : '–';
    setText(this.#value, text, `value code ${this.twisty ? 'summary ' : ''}${latest?.alarm ?? ''}`);
    setText(this.#age, latest ? ageText(now - latest.at) : '');
    this.#tree?.show(latest?.leaves);
    this.body.classList.toggle('stale', !isLive);
  }
}

/** The channels that pass the filter, the user's own first. */
export class TelemetryPanel {
  readonly #channels: readonly ChannelInfo[];
  /** Rows are made when first listed. */
  readonly #rows = new Map<ChannelInfo, ChannelRow>();
  /** The oldest first. */
  readonly #unfolded = new Set<ChannelRow>();
  #listed: readonly ChannelRow[] = [];
  /** Whether the first plots are still to be chosen, from the first channels that get a value. */
  #awaitsValues: boolean;

  constructor(
    { channels, instances }: Description,
    private readonly plots: Plots,
  ) {
    this.#channels = channels.toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn));
    inputById('channel-filter').addEventListener('input', () => this.#list());
    this.#list();
    // A dictionary does not say which channels are the user's own, and many are never sent.
    this.#awaitsValues = instances.length === 0;
    if (this.#awaitsValues) return;
    this.#plotFirst(this.#listed);
    const small = this.#listed.find(
      ({ channel, twisty }) => twisty && !channel.builtIn && leafCount(channel.shape) <= MAX_LEAVES_OPEN_AT_FIRST,
    );
    small?.twisty!.click();
  }

  /** The channels whose whole values are needed. */
  get unfolded(): string[] {
    return [...this.#unfolded].map(({ channel }) => channel.name);
  }

  show(update: Update): void {
    const values = new Map(update.values);
    const nodes = new Map(update.nodes);
    for (const row of this.#listed)
      row.show(values.get(row.channel.name), update.now, nodes.get(row.channel.node) === 'running');
    if (!this.#awaitsValues) return;
    if (this.plots.names.length === 0) this.#plotFirst(this.#listed.filter(({ channel }) => values.has(channel.name)));
    this.#awaitsValues = this.plots.names.length === 0;
  }

  #plotFirst(rows: readonly ChannelRow[]): void {
    const plottable = rows.filter(({ channel }) => channel.series.length > 0);
    for (const { plotBox } of plottable.slice(0, PLOTS_AT_FIRST)) plotBox.click();
  }

  #list(): void {
    const text = inputById('channel-filter').value.trim().toLowerCase();
    const passing = this.#channels.filter(({ name }) => name.toLowerCase().includes(text));
    const table = byId('channels');
    this.#listed = passing.slice(0, MAX_ROWS).map((channel) => this.#rows.get(channel) ?? this.#makeRow(channel));
    table.replaceChildren(
      table.querySelector('thead')!,
      ...this.#listed.map(({ body }) => body),
      element('tfoot', {}, ...moreRow(passing.length, 5)),
    );
    this.#limitPlots();
  }

  #makeRow(channel: ChannelInfo): ChannelRow {
    const row = new ChannelRow(channel, (isOpen) => {
      if (isOpen) this.#unfolded.add(row);
      else this.#unfolded.delete(row);
      if (this.#unfolded.size > MAX_UNFOLDED) [...this.#unfolded][0]!.twisty!.click();
    });
    row.plotBox.addEventListener('change', () => {
      if (row.plotBox.checked) this.plots.add(channel);
      else this.plots.remove(channel.name);
      this.#limitPlots();
    });
    this.#rows.set(channel, row);
    return row;
  }

  #limitPlots(): void {
    const full = this.plots.names.length >= MAX_PLOTS;
    for (const { channel, plotBox } of this.#listed)
      plotBox.disabled = channel.series.length === 0 || (full && !plotBox.checked);
  }
}
