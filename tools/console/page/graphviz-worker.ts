// Lays out graphs away from the page's thread, which would otherwise freeze over a large one.

declare const Viz: typeof import('@viz-js/viz');

const LIBRARY = '/lib/viz.js';
const ready = import(LIBRARY).then(() => Viz.instance());

addEventListener('message', ({ data: dot }: MessageEvent<string>) => {
  ready
    .then((viz) => postMessage({ svg: viz.renderString(dot, { format: 'svg_inline' }) }))
    .catch((error: unknown) => postMessage({ failure: String(error) }));
});
