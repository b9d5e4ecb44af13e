import { VERSION } from '../../../config/version.js';
import { describeWire, overriddenParts } from '../../../config/wire-profiles.js';
import type { Members } from '../../../framework/component/spec.js';
import { fieldsOf } from '../../../framework/dictionary/shapes.js';
import type { Type } from '../../../framework/index.js';
import { Faults, type Fault } from '../../../framework/topology/fault.js';
import type { Instance, Topology } from '../../../framework/topology/model.js';
import { oneOfEachName } from '../names.js';
import { packetSets } from './packet-sets.js';
import { TypeTable, valueJson } from './type-table.js';
import { productEnums, wireAliases, wireConstants, wireEnums } from './wire-types.js';

/** JSON in which a bigint is a number with all its digits, as the ground system needs. */
function stringify(value: unknown): string {
  const marked = JSON.stringify(
    value,
    (_, item: unknown) => (typeof item === 'bigint' ? { $digits: String(item) } : item),
    2,
  );
  return `${marked.replace(/\{\s*"\$digits": "(-?\d+)"\s*\}/g, '$1')}\n`;
}

/** The 3.5 ground system's reader of data products refuses a record or a container that has no annotation. */
function annotated<T extends { description?: string }>(members: Members<T>): Members<T> {
  const entries = Object.entries(members);
  return Object.fromEntries(
    entries.map(([name, member]) => [name, { ...member, description: member.description ?? '' }]),
  );
}

/** The ground system's JSON dictionary, for all nodes. Throws a TopologyError if two types share a name. */
export function writeDictionary(topology: Topology, file: string): { text: string; warnings: Fault[] } {
  const { wire } = topology.nodes[0]!;
  const isVersion3 = wire.name === 'fprime-3.5';
  const statesWidths = !isVersion3 || Object.keys(overriddenParts(wire)).length > 0;
  const faults = new Faults();
  const types = new TypeTable(
    wire,
    (message) => faults.add({ file }, message),
    (user) =>
      faults.warn(
        { file },
        `${user} holds bytes, which the ground system can only take as UTF-8 text. An array of U8 has no such limit.`,
      ),
  );
  // Each node has the runtime's instance, with the same ids.
  const instances = oneOfEachName(topology.instances).sort((a, b) => a.baseId - b.baseId);

  function list<T extends { description?: string }>(
    group: (dictionary: Instance['component']['definition']['dictionary']) => Members<T>,
    describe: (member: T, name: string, baseId: number) => object,
  ): object[] {
    return instances.flatMap(({ name: instance, baseId, component }) =>
      Object.entries(group(component.definition.dictionary)).map(([local, member]) => {
        const name = `${instance}.${local}`;
        return { name, ...describe(member, name, baseId), annotation: member.description };
      }),
    );
  }
  const formalParams = (args: Type, user: string): object[] =>
    Object.entries(fieldsOf(args)).map(([name, type]) => ({
      name,
      type: types.refer(type, user),
      ref: false,
    }));

  const members = {
    commands: list(
      ({ commands }) => commands,
      ({ opcode, kind, parameter, priority, args }, name, baseId) => ({
        commandKind: parameter?.action ?? kind,
        opcode: baseId + opcode,
        formalParams: formalParams(args, name),
        ...(kind === 'async' && !parameter && { priority: priority ?? 0, queueFullBehavior: 'drop' }),
      }),
    ),
    parameters: list(
      ({ parameters }) => parameters,
      ({ id, type, default: value }, name, baseId) => ({
        id: baseId + id,
        type: types.refer(type, name),
        default: value === undefined ? undefined : valueJson(type, value),
      }),
    ),
    events: list(
      ({ events }) => events,
      ({ id, severity, format, args }, name, baseId) => ({
        id: baseId + id,
        severity,
        format,
        formalParams: formalParams(args, name),
      }),
    ),
    telemetryChannels: list(
      ({ telemetry }) => telemetry,
      ({ id, type, update, format, limits }, name, baseId) => ({
        id: baseId + id,
        type: types.refer(type, name),
        telemetryUpdate: update ?? 'always',
        format,
        limits,
        // The 3.5 ground system looks for them under this key.
        ...(isVersion3 && { limit: limits }),
      }),
    ),
    records: list(
      ({ records }) => annotated(records),
      ({ id, type, array }, name, baseId) => ({ id: baseId + id, type: types.refer(type, name), array }),
    ),
    containers: list(
      ({ containers }) => annotated(containers),
      ({ id, priority }, _, baseId) => ({ id: baseId + id, defaultPriority: priority }),
    ),
  };
  if (statesWidths) {
    // A project may have its own copy of these, from the C++ side.
    const unclaimed = productEnums().filter(({ name }) => !types.has(name));
    for (const type of [...wireEnums(wire), ...unclaimed]) types.refer(type, 'the wire format');
  }

  const sets = packetSets(topology);
  const repeated = sets.find(({ name }, index) => sets.findIndex((other) => other.name === name) < index);
  if (repeated) faults.add({ file }, `Two packet sets are named ${repeated.name}. Rename one.`);
  if (isVersion3 && sets.length > 0)
    faults.warn({ file }, 'GDS 3.5 takes no packets from a dictionary. Give it the same ones with --packet-spec.');
  if (isVersion3 && statesWidths)
    faults.warn({ file }, `GDS 3.5 takes no widths from a dictionary, so it cannot follow ${describeWire(wire)}.`);
  if (faults.any) throw faults.toError();

  const version = instances.find(({ component }) => component.definition.spec.name === 'Svc.Version');
  const text = stringify({
    metadata: {
      deploymentName: topology.name,
      frameworkVersion: `${wire.name.slice('fprime-'.length)}.0`,
      projectVersion: (version?.config as { project?: string } | undefined)?.project ?? 'unversioned',
      libraryVersions: [`tprime@${VERSION}`],
      dictionarySpecVersion: '1.0.0',
    },
    typeDefinitions: [...types.definitions, ...(statesWidths ? wireAliases(wire) : [])],
    ...(statesWidths && { constants: wireConstants(wire, instances) }),
    ...((!isVersion3 || sets.length > 0) && { telemetryPacketSets: sets }),
    ...members,
  });
  return { text, warnings: faults.warnings };
}
