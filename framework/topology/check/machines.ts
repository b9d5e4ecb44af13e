import { THIS_PLATFORM, unmetRequirement } from '../../component/requirements.js';
import type { Faults } from '../fault.js';
import { Field } from '../input/field.js';
import type { Overrides } from '../input/overrides.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';
import { weakestFirst } from './defaults.js';
import type { Checking, OpenInstance } from './parts.js';

/** How much of the components' requirements applies: a simulation has no platform, and a component test no topology. */
export type Enforce = 'all' | 'features' | 'nothing';

interface Machine {
  platform: string | undefined;
  readonly features: Set<string>;
}

/** Gives the platform and the features that `field` declares to each of the machines. */
function equip(machines: readonly Machine[], field: Field, subject: string, faults: Faults): void {
  const { platform, features = [] } = validate(SCHEMA.machine, field, subject, faults, {}).data ?? {};
  for (const machine of machines) {
    machine.platform = platform ?? machine.platform;
    for (const feature of features) machine.features.add(feature);
  }
}

/** Refuses each instance that its node cannot run. Returns the platform of each node. */
export function checkMachines(
  { draft, faults }: Checking,
  instances: readonly OpenInstance[],
  { platform, feature, enforce = 'all' }: Overrides & { readonly enforce?: Enforce },
): Map<string, string> {
  const machines = new Map<string, Machine>(
    instances.map(({ node }) => [node, { platform: undefined, features: new Set() }]),
  );
  const all = [...machines.values()];
  const files = weakestFirst(draft.files);
  for (const { field } of files) equip(all, field.only(['platform', 'features']), '', faults);
  for (const { field } of files) {
    validate(SCHEMA.map, field.child('nodes'), 'nodes', faults, {});
    for (const [name, own] of field.child('nodes').entries()) {
      const machine = machines.get(name);
      if (machine) equip([machine], own, `nodes.${name}`, faults);
      else if (!draft.incomplete)
        faults.add(own.keyPosition(), `There is no node "${name}".${faults.hint(name, machines)}`);
    }
  }
  equip(all, new Field({ platform, features: feature }, () => ({ file: 'the command line' })), '', faults);

  const platforms = new Map([...machines].map(([name, machine]) => [name, machine.platform ?? THIS_PLATFORM]));
  if (enforce === 'nothing') return platforms;
  for (const { name, node, component, field } of instances) {
    const { platform = THIS_PLATFORM, features } = machines.get(node)!;
    const unmet = unmetRequirement(component, enforce === 'all' ? platform : undefined, features);
    if (unmet !== undefined && field) faults.add(field.child('type').position(), `${name}: ${unmet}.`);
  }
  return platforms;
}
