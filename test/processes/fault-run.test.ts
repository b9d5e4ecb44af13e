import { expect, test } from 'vitest';
import { tprime } from '../support/cli.js';
import { FAULT_PROXIES } from '../support/fault-proxy.js';
import { folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { lacks } from '../support/tools.js';
import { until } from '../support/wait.js';

const FULL = process.env.FAULT_RUN === 'full';
const PATIENCE_MS = FULL ? 1_200_000 : 120_000;
const BYTES_PER_CALL = 20;

// Every 1,000th number goes in a pooled buffer, on a second port. The counter notes any that is out of turn.
const COMPONENTS = `import { z } from 'zod';
import { BufferGet, BufferSend, F32, U32, U64, defineComponent, definePort, event, input, output } from 'tprime';
const Numbered = definePort('Run.Numbered', { n: U32, square: U64, half: F32 });
const config = z.object({ total: z.number() });

export const Source = defineComponent({
  name: 'Run.Source', kind: 'active', config, internal: { go: input.internal() },
  outputs: { call: output(Numbered), buffer: output(BufferSend), get: output(BufferGet) },
}).implement(({ config, out, internal, stopping }) => ({
  start: () => internal.go(),
  internal: {
    async go() {
      for (let n = 0; n < config.total && !stopping.aborted; n++) {
        if (!out.call.writable) await out.call.ready(stopping);
        if (n % 1000 !== 500) { out.call({ n, square: BigInt(n) ** 2n, half: n / 2 }); continue; }
        const buffer = out.get({ size: 2000 });
        buffer.data.fill(n % 251);
        out.buffer({ buffer });
      }
    },
  },
}));

export const Counter = defineComponent({
  name: 'Run.Counter', kind: 'active', config,
  inputs: { call: input.async(Numbered), buffer: input.async(BufferSend) },
  events: { Done: event('ACTIVITY_HI', 'Done'), Counted: event('ACTIVITY_HI', '{} {}', { calls: U32, wrong: U32 }) },
}).implement(({ config, log }) => {
  let [calls, wrong] = [0, 0];
  const count = (right) => { if (!right) wrong++; if (++calls === config.total) log.Done(); };
  return {
    inputs: {
      call: ({ n, square, half }) => count(n === calls && square === BigInt(n) ** 2n && half === n / 2),
      buffer: ({ buffer }) => count(buffer.size === 2000 && buffer.data.every((byte) => byte === calls % 251)),
    },
    stop: () => log.Counted({ calls, wrong }),
  };
});`;

test.for([
  { kind: 'tcp', total: FULL ? 1_000_000 : 100_000, rate: FULL ? 0.02 : 0.05 },
  { kind: 'udp', total: FULL ? 100_000 : 20_000, rate: 0.03 },
  { kind: 'uart', total: FULL ? 100_000 : 10_000, rate: 0.03 },
])(
  'LINK-1 $total calls cross a faulty $kind link in order, exactly once',
  { timeout: PATIENCE_MS },
  async ({ kind, total, rate }, { skip }) => {
    skip(kind === 'uart' && lacks('socat'));
    const cuts = FULL ? 100 : 10;
    const faults = { rate, cuts, bytesPerCut: (total * BYTES_PER_CALL) / cuts };
    const { counts, link } = await FAULT_PROXIES[kind](await freePort(), faults);
    const topology = {
      name: 'FaultRun',
      components: ['./run.js'],
      instances: {
        source: { type: 'Run.Source', node: 'a', config: { total } },
        pool: { type: 'Svc.BufferManager', node: 'a' },
        counter: { type: 'Run.Counter', node: 'b', config: { total } },
      },
      connections: [
        'source.call -> counter.call',
        'source.buffer -> counter.buffer',
        'source.get -> pool.bufferGetCallee',
      ],
      links: [{ between: ['b', 'a'], [kind]: link }],
    };
    const cwd = folderWith({
      'run.js': COMPONENTS,
      't.json': JSON.stringify(topology),
      'package.json': '{"type":"module"}',
    });
    const quickRetries = ['a_to_b', 'b_to_a'].flatMap((end) => ['--set', `${end}.driver.retryMaxMs=50`]);
    const running = tprime(['run', 't.json', '--json', ...quickRetries], { cwd });
    await until(() => running.stdout.includes('counter.Done') || running.status !== undefined, PATIENCE_MS);
    running.child.kill('SIGINT');
    expect(await running.ended).toMatchObject({ status: 0, stderr: '' });

    const last = (name) => running.named(name).at(-1);
    expect(last('counter.Counted').args).toEqual({ calls: total, wrong: 0 });
    expect(['pool', 'a_to_b.buffers', 'b_to_a.buffers'].map((pool) => last(`${pool}.CurrBuffs`).value)).toEqual([
      0, 0, 0,
    ]);
    expect(running.records().filter(({ name }) => /HandlerFailed|PeerRestarted|NodeExited/.test(name))).toEqual([]);
    expect([counts.cuts, Number(last('a_to_b.hub.Retransmissions').value) > 0]).toEqual([cuts, true]);
    expect(counts.dropped + counts.duplicated + counts.reordered + counts.corrupted).toBeGreaterThan(0);
    if (FULL) console.log(kind, counts);
  },
);
