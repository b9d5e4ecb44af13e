const PATIENCE_MS = 20_000;

let worker: Worker | undefined;

function answerTo(dot: string): Promise<{ svg?: string; failure?: string }> {
  worker ??= new Worker('/page/graphviz-worker.js', { type: 'module' });
  const current = worker;
  let timer: number;
  return new Promise<{ svg?: string; failure?: string }>((resolve) => {
    timer = setTimeout(() => resolve({ failure: `it took more than ${PATIENCE_MS / 1000} s` }), PATIENCE_MS);
    current.onmessage = ({ data }: MessageEvent<object>) => resolve(data);
    current.onerror = () => resolve({ failure: 'Graphviz could not be loaded' });
    current.postMessage(dot);
  }).finally(() => clearTimeout(timer));
}

/** Draws Graphviz source. Wait for one drawing before asking for the next. */
export async function layOut(dot: string): Promise<SVGSVGElement> {
  const { svg, failure } = await answerTo(dot);
  if (svg === undefined) {
    worker?.terminate();
    worker = undefined;
    throw new Error(failure);
  }
  return new DOMParser().parseFromString(svg, 'text/html').querySelector('svg')!;
}
