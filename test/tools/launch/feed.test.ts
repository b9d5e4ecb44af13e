import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadTopology } from '../../../framework/topology/load.js';
import { Feed } from '../../../tools/launch/feed.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { startLocalNode } from '../../../tools/launch/local-node.js';
import { Simulator } from '../../../tools/launch/simulator.js';
import { NodeProcess } from '../../../tools/launch/supervisor/node-process.js';
import { ROOT } from '../../support/files.js';
import { freePort } from '../../support/network.js';
import { until } from '../../support/wait.js';

const file = join(ROOT, 'topologies/demo.yaml');

const PLACES = {
  'this process': () => ({ start: startLocalNode, wait: until }),
  'a child': (_, overrides) => ({
    start: (plan, feed) => new NodeProcess(plan, feed, { file, overrides, texts: {}, compiled: {} }, process.stdout),
    wait: until,
  }),
  'a simulation'(topology) {
    const simulator = new Simulator(topology, 1);
    return {
      start: (plan, feed) => simulator.start(plan, feed),
      wait: async (condition) => expect(await simulator.world.clock.run(60_000, condition)).toBe(true),
    };
  },
};

describe.each(Object.keys(PLACES))('a node in %s', (place) => {
  test('is observed and commanded through one feed, in each of its lives', async () => {
    const overrides = { set: [`payload_to_flight.driver.port=${await freePort()}`] };
    const topology = await loadTopology(file, createHost(), overrides);
    const plan = topology.nodes.find(({ name }) => name === 'payload');
    const { start, wait } = PLACES[place](topology, overrides);
    const feed = new Feed(plan.directory);
    const seen = new Set();
    for (const kind of ['event', 'telemetry', 'call'])
      feed.on(kind, ({ node, name }) => seen.add(`${node} ${kind} ${name}`));
    await feed.watch('camera.reading');

    async function settled(work) {
      const results = [];
      work.then((result) => results.push(result));
      await wait(() => results.length > 0);
      return results[0];
    }

    for (let life = 0; life < 2; life++) {
      seen.clear();
      const node = start(plan, feed);
      onTestFinished(() => node.kill());
      expect(await settled(node.started)).toBe(true);
      expect(await settled(feed.command('camera.SET_HEATER', { on: true }))).toBe('OK');
      const expected = ['event camera.HeaterOn', 'telemetry camera.Temperature', 'call camera.reading'];
      await wait(() => expected.every((record) => seen.has(`payload ${record}`)));
      await settled(node.stop());
    }
    await expect(feed.command('thermostat.LOW_PRM_SAVE', {})).rejects.toThrow(/has stopped|is not running/);
    await expect(feed.command('nobody.GO', {})).rejects.toThrow('There is no instance "nobody"');
  });
});
