import { describeWire, type WireProfile } from '../../../config/wire-profiles.js';
import { maxProductData } from '../../codec/product-format.js';
import type { Faults } from '../fault.js';
import type { OpenConnection, OpenInstance } from './parts.js';

/** Warns of data products that have nowhere to go, and of containers that are larger than the wire profile can count. */
export function warnOfProducts(
  instances: readonly OpenInstance[],
  connections: readonly OpenConnection[],
  wire: WireProfile,
  faults: Faults,
): void {
  const served = new Set(
    connections.filter(({ from }) => from.port.name === '$productSend').map(({ from }) => from.instance),
  );
  const limit = maxProductData(wire);
  for (const instance of instances) {
    const { name, field, component } = instance;
    const containers = Object.entries(component.definition.dictionary.containers);
    if (!field || containers.length === 0) continue;
    const position = field.child('type').position();
    if (!served.has(instance))
      faults.warn(position, `Nothing takes the data products of ${name}. Include tprime:data-products.`);
    for (const [container, { maxBytes }] of containers) {
      if (maxBytes <= limit) continue;
      faults.warn(
        position,
        `${name}.${container} has a maxBytes of ${maxBytes}, but under ${describeWire(wire)} a product holds at most ` +
          `${limit}. For more, write wire: { profile: ${wire.name}, sizeBytes: 4 }.`,
      );
    }
  }
}
