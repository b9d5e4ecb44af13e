import { testTopology } from 'tprime/testing';

/** Ways to place a `near` and a `far` instance. */
const PLACEMENTS = {
  'in one process': { near: 'a', far: 'a', links: [] },
  'across a link': { near: 'a', far: 'b', links: [{ between: ['a', 'b'], tcp: { port: 50100 } }] },
  'through a middle node': {
    near: 'a',
    far: 'b',
    links: [
      { between: ['a', 'm'], local: {} },
      { between: ['m', 'b'], udp: { port: 50100 } },
    ],
  },
};
export const EVERYWHERE = Object.keys(PLACEMENTS);
export const APART = EVERYWHERE.slice(1);

const placed = (instances, node) =>
  Object.entries(instances).map(([name, given]) => [name, { ...(given.calls ? { type: given.type } : given), node }]);

/** Simulates probes or instances on the two sides of a placement. `link` goes over each link's keys. */
export async function simulateSplit(
  placement,
  near,
  far,
  connections,
  { link, topology, settle = true, ...options } = {},
) {
  const where = PLACEMENTS[placement];
  const links = where.links.map(({ between, ...transport }) => ({ between, ...(!link?.uart && transport), ...link }));
  const instances = Object.fromEntries([...placed(near, where.near), ...placed(far, where.far)]);
  const t = await testTopology({ name: 'Split', instances, connections, links, ...topology }, options);
  if (settle) await t.advance('3s');
  // The link next to the far node.
  const [last] = where.links.slice(-1);
  return Object.assign(t, {
    cut: () => t.partition(...last.between),
    mend: () => t.heal(...last.between),
    dropped: (part = '') =>
      t
        .eventsOf('tprime.Dropped')
        .filter(({ text }) => text.includes(part))
        .reduce((sum, { args }) => sum + Number(args.count), 0),
  });
}

/** Gives a list that gets the reply, or the reason, once the request has one. */
export function outcomeOf(request, list = []) {
  request.then(
    (reply) => list.push(reply),
    (error) => list.push(error.reason),
  );
  return list;
}
