import { portLabel, type Model, type ModelConnection } from '../model.js';

export interface Box {
  readonly id: string;
  readonly lines: readonly string[];
  /** It has a queue. */
  readonly heavy: boolean;
}

export interface Arrow {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly lines: readonly string[];
  readonly style: 'plain' | 'pattern' | 'remote';
  readonly connections: readonly ModelConnection[];
}

/** What is drawn, whatever the format. Ids are made up here, so no name can be taken for a keyword. */
export interface Graph {
  readonly title: string;
  readonly groups: readonly { readonly id: string; readonly label: string; readonly boxes: readonly Box[] }[];
  readonly arrows: readonly Arrow[];
}

export const boxId = (index: number): string => `i${index}`;

/** The connections from one instance to another share an arrow. */
export function graphOf({ name, nodes, instances, connections, links }: Model, withPatterns: boolean): Graph {
  const drawn = new Map(
    instances.flatMap((instance, index) =>
      instance.generated ? [] : [[instance.name, { ...instance, id: boxId(index) }] as const],
    ),
  );
  const arrows = new Map<string, Arrow & { lines: string[]; connections: ModelConnection[] }>();
  for (const connection of connections) {
    const { pattern } = connection;
    const from = drawn.get(connection.from.instance);
    const to = drawn.get(connection.to.instance);
    if (!from || !to || (pattern !== undefined && !withPatterns)) continue;
    const ownStyle = from.node === to.node ? 'plain' : 'remote';
    const style = pattern === undefined ? ownStyle : 'pattern';
    const key = `${from.id} ${to.id} ${style}`;
    const arrow = arrows.get(key) ?? {
      id: `a${arrows.size}`,
      from: from.id,
      to: to.id,
      style,
      lines: [],
      connections: [],
    };
    const line = pattern ?? `${portLabel(connection.from)} → ${portLabel(connection.to)}`;
    if (!arrow.lines.includes(line)) arrow.lines.push(line);
    arrow.connections.push(connection);
    arrows.set(key, arrow);
  }

  const groups = nodes.map((node, index) => {
    const own = links.filter(({ between }) => between.includes(node.name));
    const peers = own.map(({ between, kind }) => `${kind} to ${between.find((end) => end !== node.name)!}`);
    return {
      id: `n${index}`,
      label: peers.length > 0 ? `${node.name} (${peers.join(', ')})` : node.name,
      boxes: [...drawn.values()]
        .filter((instance) => instance.node === node.name)
        .map(({ id, name, type, definition }) => ({
          id,
          lines: [name, type],
          heavy: definition.spec.kind !== 'passive',
        })),
    };
  });
  return { title: name, groups, arrows: [...arrows.values()] };
}
