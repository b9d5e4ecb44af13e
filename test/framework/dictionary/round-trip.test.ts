import { join } from 'node:path';
import { Time, U64, channel, defineComponent, defineEnum, defineStruct } from 'tprime';
import { expect, test } from 'vitest';
import { WIRE_PROFILE_NAMES } from '../../../config/wire-profiles.js';
import { signatureOf } from '../../../framework/types/type.js';
import { dictionaryOfTopology } from '../../support/dictionaries.js';
import { ROOT } from '../../support/files.js';

const Big = defineEnum('T.Big', { LOW: 0n, TOP: 2n ** 64n - 1n }, U64);
const Thing = defineComponent({
  name: 'T.Thing',
  kind: 'passive',
  telemetry: { Fix: channel(defineStruct('T.Fix', { at: Time, size: Big }), { limits: { high: { red: 9 } } }) },
}).implement(() => ({}));

const own = (wire) => ({ name: 'T', wire, include: ['tprime:core'], instances: { thing: { type: Thing } } });

test.each([
  ['ref.yaml', join(ROOT, 'topologies/ref.yaml')],
  ...WIRE_PROFILE_NAMES.map((wire) => [wire, own(wire)]),
  ['an overridden profile', own({ profile: 'fprime-4.1', sizeBytes: 4, descriptorBytes: 4, trueByte: 1 })],
])('what tprime dict writes for %s reads back as it was declared', async (_, source) => {
  const { topology, dictionary } = await dictionaryOfTopology(source);
  const { wire } = topology.nodes[0];
  // A dictionary states the width of F´'s own enums, and has no type for bytes.
  const essence = ({ name, id, args, type, severity, format, limits }) => {
    const signature = signatureOf(args ?? type).replaceAll('<profile>', `<${wire.frameworkEnum}>`);
    return [name, { id, severity, format, limits, signature: signature.replaceAll('bytes(', 'string(') }];
  };
  const declared = (group) =>
    topology.instances.flatMap(({ name, baseId, component }) =>
      Object.entries(component.definition.dictionary[group]).map(([local, member]) =>
        essence({ ...member, name: `${name}.${local}`, id: baseId + (member.opcode ?? member.id) }),
      ),
    );

  expect(dictionary).toMatchObject({ name: topology.name, wire, warnings: [] });
  for (const [group, catalog] of Object.entries({
    commands: dictionary.commands,
    events: dictionary.events,
    telemetry: dictionary.channels,
    parameters: dictionary.parameters,
    records: dictionary.records,
  })) {
    expect(new Map(catalog.all.map(essence))).toEqual(new Map(declared(group)));
  }
});
