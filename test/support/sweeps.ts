import { seededRandom } from '../../framework/simulation/seeded-random.js';

/** The seeds from 1 to `usual`, or those that SWEEP names, such as 1-10000 or 417. */
export function sweepSeeds(usual) {
  const [first, last = first] = (process.env.SWEEP ?? `1-${usual}`).split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}

export function dice(seed, stream) {
  const random = seededRandom(seed, stream);
  const int = (from, to) => from + Math.floor(random() * (to - from + 1));
  return { int, chance: (share) => random() < share, pick: (items) => items[int(0, items.length - 1)] };
}

const TRANSPORTS = [
  (n) => ({ tcp: { port: 50100 + n } }),
  (n) => ({ udp: { port: 50100 + n } }),
  () => ({ local: {} }),
  () => ({ uart: { device: '/dev/ttyS0', baud: 921_600 } }),
];

/** A tree of links of any kinds that joins the nodes. */
export function randomLinks({ int, pick, chance }, nodes) {
  return nodes.slice(1).map((node, n) => {
    const ends = [node, nodes[int(0, n)]];
    return { between: chance(0.5) ? ends : ends.reverse(), ...pick(TRANSPORTS)(n) };
  });
}
