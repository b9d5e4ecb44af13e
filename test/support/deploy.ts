import { createDeployment, defineComponent } from 'tprime';
import { onTestFinished } from 'vitest';

/**
 * A component made for one test. Its context (`out`, `log` and so on) can be used from outside once it
 * runs. Calls to its inputs are recorded in `calls`, and then passed to `handlers`.
 */
export function probe(spec, handlers = {}) {
  const made = { calls: {}, indices: {} };
  const definition = defineComponent({ name: 'Test.Probe', kind: 'passive', ...spec });
  made.type = definition.implement((context) => {
    Object.assign(made, context);
    const own = typeof handlers === 'function' ? handlers(context) : handlers;
    const inputs = Object.keys(spec.inputs ?? {}).map((name) => {
      made.calls[name] = [];
      made.indices[name] = [];
      const handler = (args, portNum) => {
        made.calls[name].push(args);
        made.indices[name].push(portNum);
        return own.inputs?.[name]?.(args, portNum);
      };
      return [name, handler];
    });
    return { ...own, inputs: Object.fromEntries(inputs) };
  });
  return made;
}

/** A topology in which an instance can be given as a probe. */
export function topologyOf(instances, connections = [], rest = {}) {
  const entries = Object.entries(instances).map(([name, given]) => [name, given.calls ? { type: given.type } : given]);
  return { name: 'Test', instances: Object.fromEntries(entries), connections, ...rest };
}

/** A deployment that records what it reports, and is stopped when the test ends. */
export async function prepare(topology, options) {
  const deployment = await createDeployment(topology, options);
  const events = [];
  const telemetry = [];
  deployment.on('event', (record) => events.push(record));
  deployment.on('telemetry', (record) => telemetry.push(record));
  onTestFinished(() => deployment.stop());
  const logged = (name) => events.filter((event) => event.name === name).map(({ args }) => args);
  return {
    deployment,
    events,
    logged,
    values: (name) => telemetry.filter((record) => record.name === name).map(({ value }) => value),
    /** How many drops have been reported, at one `instance.port` or anywhere. */
    dropped: (where) =>
      logged('tprime.Dropped')
        .filter(({ instance, port }) => where === undefined || where === `${instance}.${port}`)
        .reduce((sum, { count }) => sum + Number(count), 0),
  };
}

export async function start(topology, options) {
  const prepared = await prepare(topology, options);
  await prepared.deployment.start();
  return prepared;
}

export function deploy(instances, connections, rest) {
  return start(topologyOf(instances, connections, rest));
}
