import { matches } from '../../../framework/runtime/journal/choice.js';
import { Faults } from '../../../framework/topology/fault.js';
import type { Instance, Topology } from '../../../framework/topology/model.js';
import { UsageError } from '../../launch/usage-error.js';
import type { RecordedInstance } from './layout.js';

interface Choice {
  readonly instances: readonly Instance[];
  readonly notes: readonly string[];
}

function obstacleTo(name: string, today: Instance | undefined): string | undefined {
  if (!today) return `the topology has no instance "${name}", which the recording has`;
  if (!today.generated && !today.component.definition.spec.name.startsWith('Drv.')) return undefined;
  return `${name} is a driver or part of a link, whose inputs come from the machine and are not recorded`;
}

function absence(name: string, recorded: readonly string[], topology: Topology): string {
  if (topology.instances.some((instance) => instance.name === name))
    return `the recording does not have the calls of ${name}. Record its node with --record-calls ${name}`;
  return `the recording has no instance "${name}".${new Faults().hint(name, recorded)}`;
}

/** Today's instances for some names or patterns, or with none for all that can be replayed. */
export function chooseInstances(
  recorded: readonly RecordedInstance[],
  topology: Topology,
  wanted: readonly string[],
): Choice {
  const names = [...new Set(recorded.map(({ name }) => name))];
  for (const pattern of wanted)
    if (!names.some((name) => matches(pattern, name))) throw new UsageError(absence(pattern, names, topology));

  const instances: Instance[] = [];
  const notes: string[] = [];
  for (const name of names) {
    if (wanted.length > 0 && !wanted.some((pattern) => matches(pattern, name))) continue;
    const today = topology.instances.find((instance) => instance.name === name);
    const obstacle = obstacleTo(name, today);
    if (obstacle === undefined) instances.push(today!);
    else if (wanted.includes(name)) throw new UsageError(obstacle);
    else notes.push(`Not replayed: ${obstacle}.`);
  }
  if (instances.length > 0) return { instances, notes };
  throw new UsageError(
    names.length === 0
      ? 'the recording has the calls of no instance. Choose some with --record-calls when you record'
      : `none of the recorded instances (${names.join(', ')}) can be replayed into the topology ${topology.name}`,
  );
}
