import { request } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { loadTopology } from '../../framework/topology/load.js';
import { describeTopology } from '../../tools/console/description.js';
import { servePage } from '../../tools/console/page-server.js';
import { LocalView } from '../../tools/console/view.js';
import { createHost } from '../../tools/launch/loader/host.js';
import { tprime } from './cli.js';
import { folderWith } from './files.js';
import { freePort } from './network.js';
import { until } from './wait.js';

export const MARKUP = '<img src=x onerror="document.title=1">';

const DIAL = `import { existsSync } from 'node:fs';
  import { F32, Sched, U64, U8, bool, bytes, channel, command, defineArray, defineComponent, defineEnum, defineStruct, event, input, string } from 'tprime';
  while (existsSync('hold')) await new Promise((resolve) => setTimeout(resolve, 20));
  const Pose = defineStruct('Pose', { mode: defineEnum('Mode', ['A', 'B']), at: defineArray('At', U8, 2) });
  export const Dial = defineComponent({
    name: 'Dial', kind: 'active', queueDepth: 4,
    inputs: { run: input.async(Sched) },
    commands: { TURN: command({ to: F32, note: string(60) }), ALL: command({ big: U64, on: bool, raw: bytes(2), pose: Pose }), FLOOD: command(), JAM: command() },
    events: { Turned: event('ACTIVITY_HI', 'Turned to {}: {}', { to: F32, note: string(60) }), Noise: event('DIAGNOSTIC', 'noise') },
    telemetry: { Angle: channel(F32, { limits: { low: { red: -100 }, high: { yellow: 50, red: 100 } } }) },
  }).implement(({ log, tlm, logger }) => {
    let angle = 0;
    return {
      inputs: { run: () => tlm.Angle(angle) },
      commands: {
        TURN: (args) => ((angle = args.to), log.Turned(args), 'OK'),
        ALL: (args) => (logger.warn('%O', args), 'VALIDATION_ERROR'),
        FLOOD() { for (let i = 0; i < 5000; i++) log.Noise(); return 'OK'; },
        JAM: () => new Promise(() => {}),
      },
    };
  });`;

/** As `until`, for a condition that costs a request or a look at a page. */
export const eventually = (condition) => vi.waitUntil(condition, { timeout: 50_000, interval: 25 });

/** Asks the console at `url` as its page would. */
export function clientOf(url) {
  const ask = (path, { headers, body, token = url.searchParams.get('token') } = {}) =>
    new Promise((resolve, reject) => {
      const options = { method: body ? 'POST' : 'GET', headers: { authorization: `Bearer ${token}`, ...headers } };
      const answered = async (response) =>
        resolve({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() });
      request(new URL(path, url), options, answered).on('error', reject).end(body);
    });
  /** Resolves to the first update that `fits`. */
  const update = (fits) =>
    eventually(async () => {
      const latest = JSON.parse((await ask('/api/update?after=0&plot=dial.Angle')).text);
      return fits(latest) && latest;
    });
  const command = (name, args) => ask('/api/command', { body: JSON.stringify({ name, args }) });
  return { ask, update, command };
}

/**
 * Runs a dial on the node `far`, with its timer on `near`, or both in one process unless `split`. While there is a
 * file named `hold` in `cwd`, the dial's node does not start.
 */
export async function withConsole({ split = true, flags = [] } = {}) {
  const topology = {
    name: MARKUP,
    components: ['./dial.mjs'],
    instances: {
      timer: { type: 'Svc.Timer', config: { hz: 20 } },
      dial: { type: 'Dial', node: split ? 'far' : undefined },
    },
    connections: ['timer.tick -> dial.run'],
    links: split ? [{ between: ['near', 'far'], tcp: { port: await freePort() } }] : [],
  };
  const cwd = folderWith({ 'dial.mjs': DIAL, 't.json': JSON.stringify(topology) });
  const running = tprime(['run', 't.json', '--json', '--console', ...flags], { cwd });
  const url = new URL(await until(() => /Console: (\S+)\n/.exec(running.stderr)?.[1]));
  return { running, url, cwd, ...clientOf(url) };
}

export const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** The description of a topology, as another process would get it. Given files, the first is the main one. */
export async function described(source) {
  const file = typeof source === 'string' ? source : join(folderWith(source), Object.keys(source)[0]);
  return throughJson(describeTopology(await loadTopology(file, createHost(), { enforce: 'features' })));
}

/** A console with no deployment behind it. The test gives it samples, and sees the commands that it sends. */
export async function consoleOf(description) {
  const sent = [];
  let deliver;
  const served = await servePage(
    new LocalView({
      description,
      here: description.nodes,
      onSample: (listener) => (deliver = listener),
      onSupervision: () => undefined,
      async command(name, args) {
        sent.push({ name, args });
        return 'OK';
      },
    }),
    0,
  );
  // Closing waits a moment for a page that is gone by then.
  onTestFinished(() => void served.close());
  const empty = {
    kind: 'sample',
    running: true,
    elapsedMs: 200,
    lines: [],
    skipped: 0,
    channels: [],
    calls: [],
    loads: [],
  };
  return { url: new URL(served.url), sent, sample: (fields) => deliver(throughJson({ ...empty, ...fields })) };
}
