import { Ping, input, output } from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../../support/deploy.js';
import { deferred } from '../../../support/wait.js';

const link = { links: [{ between: ['flight', 'payload'], tcp: { port: 50100 } }] };
const withCore = (instances, rest = {}) => topologyOf(instances, [], { include: ['tprime:core'], ...rest });

function pinged() {
  const spec = { kind: 'active', inputs: { ping: input.async(Ping) }, outputs: { pong: output(Ping) } };
  const made = probe(spec, ({ out }) => ({
    inputs: {
      ping: async (args) => {
        await made.gate?.promise;
        out.pong(args);
      },
    },
  }));
  return made;
}

test('CORE-4 a stuck component is a warning, and then FATAL, unless it recovers or is excused', async () => {
  const worker = pinged();
  const t = await testTopology(withCore({ worker }));
  const stickFor = async (duration) => {
    worker.gate = deferred();
    await t.advance(duration);
    worker.gate.resolve();
    await t.advance('1s');
  };
  await stickFor('5s');
  expect(t.log.map(({ name }) => name)).toEqual(['health.HLTH_PING_WARN', 'health.HLTH_PING_RECOVERED']);
  expect(await t.command('health.HLTH_PING_ENABLE', { entry: 'worker', enable: 'DISABLED' })).toBe('OK');
  await stickFor('1m');
  await t.command('health.HLTH_PING_ENABLE', { entry: 'worker', enable: 'ENABLED' });
  expect(await t.command('health.HLTH_CHNG_PING', { entry: 'worker', warningValue: 9, fatalValue: 2 })).toBe(
    'VALIDATION_ERROR',
  );
  expect(await t.command('health.HLTH_CHNG_PING', { entry: 'nobody', warningValue: 1, fatalValue: 2 })).toBe(
    'VALIDATION_ERROR',
  );
  await t.command('health.HLTH_CHNG_PING', { entry: 'worker', warningValue: 1, fatalValue: 2 });
  expect(t).not.toHaveLogged('health.HLTH_PING_LATE');
  await stickFor('3s');
  t.expectFailure('health.HLTH_PING_LATE: worker has not answered');
  expect(t).not.toHaveLogged('fatalHandler.FatalReceived');
});

test('CORE-5 a node that is away is a warning only, and is found again when it returns', async () => {
  const t = await testTopology(withCore({ worker: { type: pinged().type, node: 'payload' } }, link));
  await t.advance('2s');
  await t.kill('payload');
  await t.advance('5m');
  await t.start('payload');
  await t.waitForEvent('health.HLTH_PING_RECOVERED');
  expect(t.eventsOf('health.HLTH_PING_WARN').length).toBe(1);
});
