import { Sched, defineComponent, input, output } from 'tprime';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../../tools/launch/loader/host.js';

const Ticker = defineComponent({ name: 'T.Ticker', kind: 'passive', outputs: { tick: output(Sched) } });

function loadWith(review) {
  const Reviewed = defineComponent({
    name: 'T.Reviewed',
    kind: 'passive',
    config: z.object({ limit: z.number().default(3) }),
    inputs: { run: input.sync(Sched) },
    review,
  });
  const instances = {
    a: { type: Ticker.implement(() => ({})) },
    b: { type: Reviewed.implement(() => ({ inputs: { run() {} } })) },
  };
  return loadTopology({ name: 'T', instances, connections: ['a.tick -> b.run'] }, createHost());
}

test('a review sees its configuration and its connections, and can warn of either', async () => {
  const { warnings } = await loadWith(({ config, connections, warn }) => {
    warn(`The limit is ${config.limit}.`, ['limit']);
    for (const connection of connections) connection.warn(`${connection.from.instance} calls ${connection.to.name}.`);
  });
  expect(warnings.map(({ message }) => message)).toEqual(['The limit is 3.', 'a calls run.']);
});

test('a review can refuse the topology', async () => {
  await expect(loadWith(({ name, refuse }) => refuse(`${name} cannot run here.`))).rejects.toThrow(
    'b cannot run here.',
  );
});
