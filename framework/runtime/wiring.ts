import { THIS_PLATFORM, unmetRequirement } from '../component/requirements.js';
import { RuntimeComponent } from '../component/runtime-component.js';
import { groupBy } from '../topology/check/parts.js';
import { endpointName, type Instance, type NodePlan } from '../topology/model.js';
import { adapt } from './adapters.js';
import { LiveInstance } from './live-instance.js';
import type { NodeServices } from './node-services.js';
import type { RuntimeLog } from './reporter.js';
import { Shell } from './shell.js';

/** Makes each instance's component. Stops at the first that fails, and hands that to `onFailure`. */
export function construct(
  plan: NodePlan,
  node: NodeServices,
  onFailure: (instance: Instance, error: unknown) => void,
): Map<Instance, LiveInstance> {
  const outgoing = groupBy(plan.connections, ({ from }) => from.instance);
  const live = new Map<Instance, LiveInstance>();
  const make = (instance: Instance): LiveInstance => {
    // The check was for the platform that the topology declares, which need not be this one.
    const unmet = unmetRequirement(instance.component, node.simulation ? undefined : THIS_PLATFORM);
    if (unmet !== undefined) throw new Error(unmet);
    const targets = new Map(
      outgoing
        .get(instance)
        ?.map(({ from, to, receiver }) => [`${from.port.name} ${from.index}`, receiver ?? to.instance.name]),
    );
    const made = new LiveInstance(new Shell(instance, node, (port, index) => targets.get(`${port.name} ${index}`)));
    live.set(instance, made);
    return made;
  };

  const runtime = plan.instances.find(({ component }) => component === RuntimeComponent)!;
  node.reporter.log = make(runtime).log as unknown as RuntimeLog;
  for (const instance of plan.instances.filter((other) => other !== runtime)) {
    try {
      make(instance);
    } catch (error) {
      onFailure(instance, error);
      break;
    }
  }
  return live;
}

const ALSO_OBSERVED = ['$log', '$logText', '$tlm'];

export function wire(plan: NodePlan, node: NodeServices, live: ReadonlyMap<Instance, LiveInstance>): void {
  for (const { from, to } of plan.connections) {
    const { shell, inlets } = live.get(to.instance)!;
    const inlet = inlets.get(to.port.name)!;
    const deliver = adapt(endpointName(from), from.port.port, { shell, name: to.port.name, port: to.port.port, inlet });
    // Drivers log while stopping, after their event sink has. The terminal still shows it, so it is no drop.
    const unlessStopped: typeof deliver = (args, portNum) =>
      shell.state !== 'stopped' && !node.reportsClosed && deliver(args, portNum);
    const outlet = live.get(from.instance)!.shell.outlets(from.port.name)[from.index]!;
    outlet.bind(ALSO_OBSERVED.includes(from.port.name) ? unlessStopped : deliver, inlet.hasRoom, to.index);
  }
  const early = node.beforeWiring ?? [];
  node.beforeWiring = undefined;
  for (const call of early) call();
}
