import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { failure } from '../../components/os/sockets/socket.js';
import { findPackage } from '../../framework/topology/files.js';
import { messageOf } from '../../framework/types/errors.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import { HEADERS, newToken, requireOwnOrigin, requireToken } from './guard.js';
import { Refusal } from './refusal.js';
import type { ConsoleView } from './view.js';

export interface ConsoleServer {
  readonly url: string;
  /** Gives a page that is watching a moment to fetch the last events, which may say why the run ended. */
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 32;
const MAX_BODY_BYTES = 2 ** 20;
const MAX_SPAN_SECONDS = 2 ** 32;
const IDLE_MS = 10_000;
const LAST_LOOK_MS = 600;
const TYPES: Readonly<Record<string, string>> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };

const own = (path: string): string => join(packageFolder(), path);

/** The page's code, by path. It says nothing about the deployment, so it needs no token. */
function assets(): Map<string, string> {
  const installed = (name: string, file: string): string => join(findPackage(name, packageFolder())!, 'dist', file);
  const scripts = readdirSync(own('dist/tools/console/page')).filter((name) => name.endsWith('.js'));
  return new Map([
    ...scripts.map((name) => [`/page/${name}`, own(`dist/tools/console/page/${name}`)] as const),
    ['/page/style.css', own('tools/console/page/style.css')],
    ['/lib/uplot.js', installed('uplot', 'uPlot.iife.min.js')],
    ['/lib/uplot.css', installed('uplot', 'uPlot.min.css')],
    ['/lib/viz.js', installed('@viz-js/viz', 'viz-global.js')],
  ]);
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw new Refusal(413, `A command can have at most ${MAX_BODY_BYTES} bytes`);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, 'The request is not JSON');
  }
}

function spanOf(query: URLSearchParams): number | undefined {
  const span = Number(query.get('span'));
  return span > 0 && span <= MAX_SPAN_SECONDS ? span : undefined;
}

/**
 * Serves the console on loopback. The page asks for what it shows, so a slow or absent browser makes nothing pile up
 * here.
 */
export async function servePage(view: ConsoleView, port: number, token = newToken()): Promise<ConsoleServer> {
  const files = assets();
  let askedAt = -Infinity;

  const routes: Readonly<Record<string, (request: IncomingMessage, query: URLSearchParams) => unknown>> = {
    'GET /api/description': () => view.describe(),
    'GET /api/update': (_, query) =>
      view.update({
        after: Math.max(0, Number(query.get('after')) || 0),
        plots: query.getAll('plot'),
        span: spanOf(query),
        whole: query.getAll('whole'),
      }),
    'POST /api/command': async (request) => view.submit(await readJson(request)),
    'POST /api/playback': async (request) => {
      if (!view.steer) throw new Refusal(404, 'This is not a recording');
      return view.steer(await readJson(request));
    },
  };

  async function answer(request: IncomingMessage): Promise<[type: string, body: string | Buffer]> {
    requireOwnOrigin(request);
    const url = URL.parse(request.url ?? '', 'http://localhost');
    if (!url) throw new Refusal(400, 'That is not a path');
    if (!files.has(url.pathname)) requireToken(request, url, token);
    const file = url.pathname === '/' ? own('tools/console/page/index.html') : files.get(url.pathname);
    if (file !== undefined && request.method === 'GET') return [TYPES[extname(file)]!, await readFile(file)];
    const route = routes[`${request.method ?? ''} ${url.pathname}`];
    if (!route) throw new Refusal(404, 'There is nothing here');
    askedAt = performance.now();
    return ['application/json', JSON.stringify(await route(request, url.searchParams))];
  }

  const reply = (response: ServerResponse, status: number, type: string, body: string | Buffer): unknown =>
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  const busy = new WeakSet<object>();
  const server = createServer({ requestTimeout: IDLE_MS, headersTimeout: IDLE_MS }, (request, response) => {
    // A client that asks again without reading would have its answers queued without limit.
    const { socket } = request;
    if (busy.has(socket)) return void socket.destroy();
    busy.add(socket);
    response.once('finish', () => busy.delete(socket));
    answer(request).then(
      (content) => reply(response, 200, ...content),
      (error: unknown) =>
        reply(response, error instanceof Refusal ? error.status : 500, 'text/plain', messageOf(error)),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.setTimeout(IDLE_MS);
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    throw new Error(`the console cannot listen on port ${port}: ${failure('FAILED_TO_BIND', error).cause}`, {
      cause: error,
    });
  }
  // Failing to accept one connection is no reason to stop a deployment.
  server.on('error', () => undefined);
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    async close() {
      if (performance.now() - askedAt < 2 * LAST_LOOK_MS) await delay(LAST_LOOK_MS);
      server.close().closeAllConnections();
    },
  };
}
