import { Document, visit } from 'yaml';
import { overriddenParts, type WireProfile } from '../../config/wire-profiles.js';
import { RUNTIME_INSTANCE } from '../../framework/component/runtime-component.js';
import { escapeControls } from '../../framework/io/index.js';
import { endpointName, type NodePlan, type Topology } from '../../framework/topology/model.js';

/** As a topology would give it. */
function wireKeyOf(wire: WireProfile): unknown {
  const parts = overriddenParts(wire);
  return Object.keys(parts).length === 0 ? wire.name : { profile: wire.name, ...parts };
}

function describeNode({ name, wire, instances, connections }: NodePlan): string {
  const shown = instances.filter((instance) => instance.name !== RUNTIME_INSTANCE);
  const described = shown.map(({ name, component, baseId, config }) => {
    const hasConfig = Object.keys(config ?? {}).length > 0;
    return [name, { type: component.definition.spec.name, baseId, ...(hasConfig && { config }) }] as const;
  });
  const content = {
    name,
    wire: wireKeyOf(wire),
    instances: Object.fromEntries(described),
    connections: connections.map(({ from, to }) => `${endpointName(from)} -> ${endpointName(to)}`),
  };
  const document = new Document(content, (_, value: unknown) => (typeof value === 'function' ? undefined : value), {
    aliasDuplicateObjects: false,
  });
  visit(document, {
    Pair(_, { key, value }) {
      if (String(key) === 'baseId') Object.assign(value as object, { format: 'HEX' });
      if (String(key) === 'config') Object.assign(value as object, { flow: true });
    },
  });
  const generated = shown.filter((instance) => instance.generated).map((instance) => instance.name);
  document.commentBefore = ` The node ${name}.${generated.length > 0 ? ` Generated: ${generated.join(', ')}.` : ''}`;
  return document.toString({ lineWidth: 160 });
}

/** One YAML document for each node, with includes, patterns, defaults and links written out. */
export function formatExpanded({ nodes }: Topology): string {
  return nodes.map(describeNode).join('---\n').split('\n').map(escapeControls).join('\n');
}
