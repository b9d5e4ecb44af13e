import { command, event } from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../../support/deploy.js';

const link = { links: [{ between: ['flight', 'payload'], tcp: { port: 50100 } }] };
const withCore = (instances, rest = {}) => topologyOf(instances, [], { include: ['tprime:core'], ...rest });

test('CORE-6 a FATAL event on another node stops this one too', async () => {
  const doomed = probe({ commands: { DIE: command() }, events: { Dead: event('FATAL', 'It is over') } }, ({ log }) => ({
    commands: {
      DIE: () => {
        log.Dead();
        return 'OK';
      },
    },
  }));
  const t = await testTopology(withCore({ doomed: { type: doomed.type, node: 'payload', baseId: 0x700 } }, link));
  await t.command('doomed.DIE');
  expect((await t.waitForEvent('fatalHandler.FatalReceived')).args).toEqual({ id: 0x700 });
  t.expectFailure(/doomed.Dead|FatalReceived/);
});
