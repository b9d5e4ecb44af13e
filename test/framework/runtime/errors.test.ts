import { Ping, Sched, U32, defineRequest, input, output } from 'tprime';
import { Health, Timer } from 'tprime/components';
import { expect, test } from 'vitest';
import { probe } from '../../support/deploy.js';
import { outcomeOf, simulateSplit } from '../../support/split.js';

function failWith(message, cause) {
  throw new Error(message, { cause });
}

async function failing(handler) {
  const source = probe({ outputs: { send: output(Sched) } });
  const sink = probe({ inputs: { take: input.sync(Sched) } }, { inputs: { take: ({ context }) => handler(context) } });
  const t = await simulateSplit('in one process', { source, sink }, {}, ['source.send -> sink.take']);
  return { t, send: (context) => source.out.send({ context }), failures: t.eventsOf('tprime.HandlerFailed') };
}

test('each distinct error is reported, the first time with its stack and its cause', async () => {
  const { t, send, failures } = await failing((n) => failWith(`bug ${n}`, new Error('the root')));
  for (let round = 0; round < 2; round++) {
    for (const n of [1, 2, 1]) send(n);
    await t.advance('2s');
  }
  expect(
    failures.map(({ args, stack }) => [args.reason.slice(0, 5), args.count, args.total, stack !== undefined]),
  ).toEqual([
    ['bug 1', 2n, 2n, true],
    ['bug 2', 1n, 3n, true],
    ['bug 1', 2n, 5n, false],
    ['bug 2', 1n, 6n, false],
  ]);
  expect(failures[0].stack).toMatch(/^at failWith \(.*errors\.test\.ts:\d+.*^caused by: the root$/ms);
  expect(failures[0].stack).not.toContain('framework/runtime/inlets');
  await expect(t.finish()).rejects.toThrow(/bug 2.*\n +at failWith/);
});

test('errors whose messages all differ make a bounded number of reports, and hide no other', async () => {
  const { t, send, failures } = await failing((n) => (n < 5000 ? failWith(`bad value ${n}`) : null.other));
  for (let n = 0; n <= 5000; n++) send(n);
  t.expectFailure('sink.take');
  await t.advance('2s');
  expect([failures.length, failures.at(-1).args.total]).toEqual([12, 5001n]);
  expect(failures.at(-1).text).toContain('other');
});

test('ticks that are made up after a pause count as one against a component that had no turn', async () => {
  const unit = probe(
    { kind: 'active', inputs: { ping: input.async(Ping) }, outputs: { pong: output(Ping) } },
    ({ out }) => ({ inputs: { ping: out.pong } }),
  );
  const instances = { unit, health: { type: Health }, timer: { type: Timer, config: { hz: 500 } } };
  const t = await simulateSplit('in one process', instances, {}, ['timer.tick -> health.Run'], {
    topology: { patterns: { health: 'health' } },
    settle: false,
  });
  t.stall('1s');
  await t.advance(100);
  expect(t.log.filter(({ name }) => name.startsWith('health.'))).toEqual([]);
  expect(unit.calls.ping.length).toBeGreaterThan(40);
});

test('a request does not time out for a pause in which its provider had no turn', async () => {
  const Ask = defineRequest('Test.Ask', {}, { returns: U32, timeoutMs: 500 });
  const caller = probe({ outputs: { ask: output(Ask) } });
  const provider = probe({ inputs: { serve: input.sync(Ask) } }, { inputs: { serve: () => 7 } });
  const t = await simulateSplit('across a link', { caller }, { provider }, ['caller.ask -> provider.serve']);
  const outcome = outcomeOf(caller.out.ask());
  t.stall('10s');
  await t.advance('1s');
  expect(outcome).toEqual([7]);
});
