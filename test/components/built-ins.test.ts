import * as exported from 'tprime/components';
import { expect, test } from 'vitest';
import { isComponent } from '../../framework/component/definition.js';
import { loadBuiltIns } from '../../framework/topology/host.js';
import { loadTopology } from '../../framework/topology/load.js';
import { createHost } from '../../tools/launch/loader/host.js';

const nameOf = ({ definition }) => definition.spec.name;

test('each exported component is listed under the name of its type, and nothing else is', async () => {
  const host = createHost();
  const components = Object.values(exported).filter(isComponent);
  expect(Object.keys(host.builtIns).sort()).toEqual([...new Set(components.map(nameOf))].sort());
  for (const name of Object.keys(host.builtIns)) {
    const loaded = await loadBuiltIns(host, new Set([name]));
    expect(new Set(loaded)).toEqual(new Set(components.filter((component) => nameOf(component) === name)));
  }
});

test('a topology loads only the types and the kinds of link that it uses', async () => {
  const host = createHost();
  const asked = [];
  function noting(loaders) {
    const noted = Object.entries(loaders).map(([name, load]) => [
      name,
      () => {
        asked.push(name);
        return load();
      },
    ]);
    return Object.fromEntries(noted);
  }
  const topology = {
    name: 'T',
    instances: { pool: { type: 'Svc.BufferManager', node: 'a' }, time: { type: exported.SystemTime, node: 'b' } },
    links: [{ between: ['a', 'b'], local: {} }],
  };
  await loadTopology(topology, { ...host, builtIns: noting(host.builtIns), transports: noting(host.transports) });
  expect(asked.sort()).toEqual(['Svc.BufferManager', nameOf(exported.SystemTime), 'local']);
});

test('a misspelt type is matched against those that were not loaded', async () => {
  const loading = loadTopology({ name: 'T', instances: { a: { type: 'Svc.Helth' } } }, createHost());
  await expect(loading).rejects.toThrow('Did you mean "Svc.Health"?');
});
