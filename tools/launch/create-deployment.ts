import type { Deployment, TopologyDefinition, Type } from '../../framework/index.js';
import { NodeRuntime } from '../../framework/runtime/node-runtime.js';

/** Which node `createDeployment` prepares, and with which overrides. */
export interface DeploymentOptions {
  /** Which node to run in this process. Needed when there are several. */
  readonly node?: string;
  /** `instance.key=value` overrides, as on the command line. */
  readonly set?: readonly string[];
  /** Implementations to choose, as on the command line. */
  readonly implementation?: readonly string[];
}

/**
 * Checks a topology file or definition, and prepares one of its nodes to run in this process. Rejects
 * with a TopologyError. It prints nothing and handles no signals.
 */
export async function createDeployment(
  topology: string | TopologyDefinition,
  options: DeploymentOptions = {},
): Promise<Deployment> {
  // Loaded on use, so that importing tprime to write a component brings in no parser and no driver.
  const [{ loadTopology }, { createHost }, { chooseNode }, { realDisk }] = await Promise.all([
    import('../../framework/topology/load.js'),
    import('./loader/host.js'),
    import('./loader/choose-node.js'),
    import('../../components/os/disk/real-disk.js'),
  ]);
  const loaded = await loadTopology(topology, createHost(), options);
  const commands = new Map<string, Type>(
    loaded.instances.flatMap(({ name, component }) =>
      Object.entries(component.definition.dictionary.commands).map(
        ([command, { args }]) => [`${name}.${command}`, args] as const,
      ),
    ),
  );
  const plan = chooseNode(loaded, options.node, 'node');
  return new NodeRuntime(plan, { disk: realDisk, argumentsOf: (command) => commands.get(command) });
}
