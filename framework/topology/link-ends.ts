// The instances that stand for each end of each link, before any connection is routed through them.

import { portsOf } from '../component/port-table.js';
import { groupBy } from '../containers/group-by.js';
import { parseEndpoint } from './check/connections.js';
import { openInstance } from './check/instances.js';
import type { Link } from './check/links.js';
import type { OpenInstance } from './check/parts.js';
import { formatPosition, type Faults } from './fault.js';
import type { Draft } from './draft.js';
import type { LinkEnd } from './host.js';
import { Field } from './input/field.js';
import { validate } from './input/validate.js';
import type { Connection, Endpoint, LinkSummary } from './model.js';
import { SCHEMA } from './schema.js';

export interface PlannedEnd extends LinkEnd {
  readonly link: Link;
  readonly node: string;
  /** What its instances' names start with, dot included. */
  readonly prefix: string;
}

export interface BuiltEnd {
  readonly link: Link;
  readonly hub: OpenInstance;
  readonly driver: OpenInstance;
  readonly instances: readonly OpenInstance[];
  readonly connections: readonly Connection[];
}

/** Asks each link's transport for the parts of both ends, and names them. */
export function planEnds(links: readonly Link[]): PlannedEnd[] {
  const used = new Map<string, number>();
  return links.flatMap((link) =>
    link.between.flatMap((node, side) => {
      const peer = link.between[1 - side]!;
      const name = `${node}_to_${peer}`.replaceAll('-', '_');
      const count = (used.get(name) ?? 0) + 1;
      used.set(name, count);
      const end = link.transport?.end(link.settings, {
        listens: side === 0,
        node,
        peer,
        number: count,
        options: link.options,
      });
      return end ? [{ ...end, link, node, prefix: count === 1 ? `${name}.` : `${name}_${count}.` }] : [];
    }),
  );
}

/** Makes the instances and connections of one end. `overrides` are from the command line, by instance name. */
export function buildEnd(
  end: PlannedEnd,
  overrides: ReadonlyMap<string, Field[]>,
  draft: Draft,
  faults: Faults,
): BuiltEnd {
  const { link, node, prefix } = end;
  const instances = new Map<string, OpenInstance>();
  for (const [local, { type, config = {} }] of Object.entries(end.instances)) {
    const name = prefix + local;
    const clash = draft.instances.get(name)?.field.keyPosition();
    if (clash)
      faults.add(clash, `The name "${name}" is needed for the link at ${formatPosition(link.field.position())}.`);
    const given = Field.merge(new Field(config, () => link.field.position()), overrides.get(name) ?? []);
    const parsed = validate(type.definition.spec.config ?? SCHEMA.noConfig, given, `${name}.config`, faults, {});
    instances.set(local, openInstance({ name, node, component: type, config: parsed.data, written: given }));
  }

  const endpoint = (text: string, side: 'inputs' | 'outputs'): Endpoint => {
    const written = parseEndpoint(text)!;
    const instance = instances.get(written.instance)!;
    return { instance, port: portsOf(instance.component)[side].get(written.port)!, index: 0 };
  };
  const connections = end.connections.map((text): Connection => {
    const [from, to] = text.split('->') as [string, string];
    return { from: endpoint(from, 'outputs'), to: endpoint(to, 'inputs'), ordersStart: true };
  });
  return {
    link,
    hub: instances.get('hub')!,
    driver: instances.get('driver')!,
    instances: [...instances.values()],
    connections,
  };
}

export function summarise(ends: readonly BuiltEnd[]): LinkSummary[] {
  return [...groupBy(ends, ({ link }) => link)].map(([{ between, kind }, [first, second]]) => ({
    between,
    kind: kind!,
    hubs: [first!.hub.name, second!.hub.name],
    drivers: [first!.driver.name, second!.driver.name],
  }));
}
