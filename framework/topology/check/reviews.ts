import type { ReviewedEnd } from '../../component/review.js';
import type { Faults, Position } from '../fault.js';
import type { NodePlan } from '../model.js';
import type { OpenConnection, OpenEndpoint, OpenInstance } from './parts.js';

function endOf({ instance, port, index = 0 }: OpenEndpoint): ReviewedEnd {
  const { events } = instance.component.definition.dictionary;
  return { instance: instance.name, config: instance.config, events, name: port.name, index, port: port.port };
}

/** Lets each instance whose component has a `review` look at the finished topology. */
export function reviewInstances(
  instances: readonly OpenInstance[],
  connections: readonly OpenConnection[],
  { wire, directory }: NodePlan,
  faults: Faults,
): void {
  for (const instance of instances) {
    const { name, config, component, field, written } = instance;
    const { review } = component.definition.spec;
    if (!review || !field) continue;

    const positionOf = (path: readonly PropertyKey[] | undefined): Position =>
      path && written ? written.at(path).position() : field.child('type').position();
    const own = connections.filter(({ from, to }) => from.instance === instance || to.instance === instance);
    review({
      name,
      config,
      wire,
      topology: directory,
      connections: own.map((connection) => ({
        from: endOf(connection.from),
        to: endOf(connection.to),
        warn: (message) => faults.warn(connection.field.position(), message),
      })),
      warn: (message, path) => faults.warn(positionOf(path), message),
      refuse: (message, path) => faults.add(positionOf(path), message),
    });
  }
}
