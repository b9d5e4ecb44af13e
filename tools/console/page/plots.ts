import type UPlot from 'uplot';
import type { ChannelInfo, Update } from '../protocol.js';
import { byId, element, inputById, setText } from './dom.js';

declare const uPlot: typeof UPlot;

const SERIES_COLOURS = ['accent', 'green', 'violet', 'muted', 'orange', 'text'];
export const MAX_PLOTS = 6;

/** A canvas cannot use a variable, so the browser resolves it for the present theme. */
function colour(name: string): string {
  const { style } = byId('charts');
  style.outlineColor = `var(--${name})`;
  const resolved = getComputedStyle(byId('charts')).outlineColor;
  style.outlineColor = '';
  return resolved;
}

function drawLimits(chart: UPlot, { limits }: ChannelInfo): void {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.setLineDash([6, 5]);
  ctx.lineWidth = devicePixelRatio;
  for (const { level, value } of limits) {
    const y = chart.valToPos(value, 'y', true);
    ctx.strokeStyle = colour(level);
    ctx.beginPath();
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
    ctx.stroke();
  }
  ctx.restore();
}

const tick = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 5 });

function chartOptions(channel: ChannelInfo): UPlot.Options {
  const axis = {
    stroke: () => colour('muted'),
    grid: { stroke: () => colour('line'), width: 1 },
    ticks: { show: false },
  };
  const limits = channel.limits.map(({ value }) => value);
  const yRange = (_: UPlot, min: number | null, max: number | null): UPlot.Range.MinMax => {
    const all = [...limits, ...(min === null ? [] : [min, max!])];
    return all.length === 0 ? [0, 1] : uPlot.rangeNum(Math.min(...all), Math.max(...all), 0.05, true);
  };
  return {
    width: 0,
    height: 0,
    legend: { show: false },
    cursor: { show: false },
    padding: [10, 22, 0, 0],
    scales: { x: { time: false }, y: { range: yRange } },
    axes: [
      { ...axis, size: 28, values: (_, ticks) => ticks.map((value) => (value === 0 ? 'now' : `${value} s`)) },
      { ...axis, size: 48, space: 22, values: (_, ticks) => ticks.map((value) => tick.format(value)) },
    ],
    series: [
      {},
      ...channel.series.map((label, index) => ({ label, width: 1.5, stroke: () => colour(SERIES_COLOURS[index]!) })),
    ],
    hooks: { draw: [(chart) => drawLimits(chart, channel)] },
  };
}

export class Plots {
  readonly #shown = new Map<string, { figure: HTMLElement; area: HTMLElement; latest: HTMLElement; chart: UPlot }>();

  get names(): string[] {
    return [...this.#shown.keys()];
  }

  /** How many seconds they cover. */
  get span(): number {
    return Number(inputById('span').value);
  }

  /** Offers a span that shows all of a recording, when that is at its end. */
  offerWhole(duration: number): void {
    byId('span').append(element('option', { value: String(Math.max(1, Math.ceil(duration))) }, 'whole run'));
  }

  add(channel: ChannelInfo): void {
    const area = element('div');
    const latest = element('span');
    const keys =
      channel.series.length > 1
        ? channel.series.map((label, index) =>
            element('span', { className: SERIES_COLOURS[index] }, `— ${label.replace(/^\w+\.?/, '')}`),
          )
        : [];
    const figure = element(
      'figure',
      { ariaLabel: channel.name },
      element('figcaption', {}, element('strong', {}, channel.name), ...(keys.length > 0 ? keys : [latest])),
      area,
    );
    byId('charts').append(figure);
    this.#shown.set(channel.name, { figure, area, latest, chart: new uPlot(chartOptions(channel), undefined, area) });
  }

  remove(name: string): void {
    this.#shown.get(name)?.chart.destroy();
    this.#shown.get(name)?.figure.remove();
    this.#shown.delete(name);
  }

  show({ now, plots, values }: Update): void {
    const { span } = this;
    for (const [name, points] of plots) {
      const plot = this.#shown.get(name);
      if (!plot) continue;
      const { chart, area, latest } = plot;
      const value = values.find(([channel]) => channel === name)?.[1];
      setText(latest, value?.text ?? '', `code ${value?.alarm ?? ''}`);
      // One from before the window, so that the line enters from its edge.
      const visible = points.filter((_, index) => (points[index + 1]?.[0] ?? now) >= now - span);
      const columns = chart.series.map((_, column) =>
        visible.map((point) => (column === 0 ? point[0] - now : point[column]!)),
      );
      chart.batch(() => {
        if (chart.width !== area.clientWidth || chart.height !== area.clientHeight)
          chart.setSize({ width: area.clientWidth, height: area.clientHeight });
        chart.setData(columns as unknown as UPlot.AlignedData, false);
        chart.setScale('x', { min: -span, max: 0 });
      });
    }
  }
}
