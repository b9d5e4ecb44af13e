import { U32, definePort, input, output } from 'tprime';
import { probe, start, topologyOf } from './deploy.js';
import { freePort } from './network.js';
import { until } from './wait.js';

export const Count = definePort('Test.Count', { n: U32 });
export const on = (node, { type }, config) => ({ type, node, config });

/** A probe that sends on `send`, and one that takes it on `take`. */
export function ends(inputSpec = input.async(Count), take = () => {}) {
  return [
    probe({ outputs: { send: output(inputSpec.port) } }),
    probe({ kind: 'active', inputs: { take: inputSpec } }, { inputs: { take } }),
  ];
}

/** Returns a function that starts one node. By default `left` dials `right` over TCP. */
export async function linked(instances, connections, { links = [{}], ...rest } = {}) {
  const made = [];
  for (const { kind = 'tcp', settings, ...link } of links) {
    made.push({
      between: ['right', 'left'],
      [kind]: { ...(kind !== 'nats' && { port: await freePort() }), ...settings },
      ...link,
    });
  }
  const topology = topologyOf(instances, connections, { links: made, ...rest });
  const run = async (node, set) => {
    const running = await start(topology, { node, set });
    const named = (event) => running.events.filter(({ name }) => name.endsWith(`.${event}`));
    return { ...running, named, nth: async (event, count = 1) => (await until(() => named(event)[count - 1])).args };
  };
  return Object.assign(run, { port: Object.values(made[0])[1].port });
}

export async function pair(a, b, link = {}) {
  return linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take'], { links: [link] });
}
