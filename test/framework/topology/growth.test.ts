// A topology that was valid stays so when tprime gains components, or its services gain ids.

import { CmdSplitter, Timer } from 'tprime/components';
import { expect, test } from 'vitest';
import { faultsOf, load } from '../../support/topologies.js';

const own = (type) => ({
  'main.yaml': `name: T\ncomponents: [./own.mjs]\ninstances: { mine: { type: ${type} } }`,
  'own.mjs': `import { defineComponent } from 'tprime';
export const Own = defineComponent({ name: '${type}', kind: 'passive', description: 'Mine' }).implement(() => ({}));`,
});

test("a project's own type takes the place of a newly built-in one, but not of one that was always there", async () => {
  const topology = await load(own(CmdSplitter.definition.spec.name));
  expect(topology.instance('mine').component.definition.spec.description).toBe('Mine');
  expect(await faultsOf(own(Timer.definition.spec.name))).toContainEqual(
    expect.stringContaining('more than one implementation'),
  );
});

test("a service's ids that reach into the next instance's are a warning, unless opcodes coincide", async () => {
  const text = (baseId) => `name: T
instances:
  first: { type: Svc.CmdDispatcher, baseId: 0x100 }
  second: { type: Svc.CmdDispatcher, baseId: ${baseId} }`;
  expect((await load(text(0x108))).warnings).toMatchObject([{ message: expect.stringContaining('overlap') }]);
  expect(await faultsOf(text(0x102))).toEqual([expect.stringContaining('overlap')]);
});
