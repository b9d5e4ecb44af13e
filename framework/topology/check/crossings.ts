import type { Draft } from '../draft.js';
import type { Faults } from '../fault.js';
import { portName, type OpenConnection } from './parts.js';
import type { Routes } from './routes.js';

/** Refuses each connection between nodes that cannot be made: its port returns a value, or no links lead there. */
export function checkCrossings(
  connections: readonly OpenConnection[],
  routes: Routes,
  draft: Draft,
  faults: Faults,
): void {
  const unlinked = new Set<string>();
  for (const connection of connections) {
    const { from, to, field } = connection;
    const here = from.instance.node;
    const there = to.instance.node;
    if (here === there) continue;
    const name = `${portName(from)} -> ${portName(to)}`;
    const pair = [here, there].sort().join(' ');
    if (from.port.port.returns) {
      faults.add(
        field.position(),
        `${name}: ${from.port.port.name} returns a value, so it cannot cross from the node ${here} to ${there}. ` +
          'Put both on one node, or declare it with defineRequest.',
      );
    } else if (!routes.of(connection) && !unlinked.has(pair) && !draft.incomplete) {
      unlinked.add(pair);
      reportUnlinked(connection, routes, faults);
    }
  }
}

function reportUnlinked({ from, to, field }: OpenConnection, routes: Routes, faults: Faults): void {
  const here = from.instance.node;
  const there = to.instance.node;
  const ends = [
    { instance: from.instance, other: there },
    { instance: to.instance, other: here },
  ];
  for (const { instance, other } of ends) {
    const { name, node, field: declared } = instance;
    const meant = routes.likelyMeant(node, other, faults);
    if (meant === undefined || !declared) continue;
    faults.add(
      declared.child('node').position(),
      `${name}: no link names the node "${node}". Did you mean "${meant}"?`,
    );
    return;
  }
  faults.add(
    field.position(),
    `${portName(from)} -> ${portName(to)}: no link joins the nodes ${here} and ${there}. ` +
      `Add one to links: { between: [${there}, ${here}], tcp: { port: 50100 } }.`,
  );
}
