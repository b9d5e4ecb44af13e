import { THIS_PLATFORM, unmetRequirement } from '../component/requirements.js';
import { RuntimeComponent } from '../component/runtime-component.js';
import { Log, LogText, Tlm } from '../component/standard-ports.js';
import { groupBy } from '../containers/group-by.js';
import { endpointName, type Connection, type Instance, type NodePlan } from '../topology/model.js';
import { adapt } from './adapters.js';
import { CallCycles } from './call-cycles.js';
import { LiveInstance } from './live-instance.js';
import type { NodeServices } from './node-services.js';
import type { Route } from './outlet.js';
import { remoteRoutes, roomForLink } from './remote/ends.js';
import { shareTime } from './remote/shared-time.js';
import type { RuntimeLog } from './reporter.js';
import { Caller } from './requests/caller.js';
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
    const made = new LiveInstance(
      new Shell(node.taps?.instance(instance) ?? instance, node, outgoing.get(instance) ?? []),
    );
    if (node.taps) made.commands.observe(node.taps.commandsOf(instance.name));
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

/** Whether it carries events or telemetry, which the terminal of the node that they come from shows too. */
function isAlsoObserved({ from, to, remote }: Connection): boolean {
  if (remote?.side === 'receiver') return [Log, LogText, Tlm].some(({ name }) => name === to.port.port.name);
  return ['$log', '$logText', '$tlm'].includes(from.port.name);
}

function usualRoute({ from, to, remote }: Connection, live: ReadonlyMap<Instance, LiveInstance>): Route {
  const { shell, inlets } = live.get(to.instance)!;
  const inlet = inlets.get(to.port.name)!;
  if (from.port.port.request) {
    const caller = new Caller(live.get(from.instance)!.shell, from, to.instance.name);
    return {
      deliver: (args, portNum) => caller.call(args, (request) => inlet.deliver(request, portNum)),
      hasRoom: (portNum) => caller.hasRoom && inlet.hasRoom(portNum),
    };
  }
  return {
    deliver: adapt(endpointName(from), from.port.port, { shell, name: to.port.name, port: to.port.port, inlet }),
    hasRoom: remote ? roomForLink(shell, to.port.name, inlet) : inlet.hasRoom,
  };
}

export function wire(plan: NodePlan, node: NodeServices, live: ReadonlyMap<Instance, LiveInstance>): void {
  const special = remoteRoutes(plan.connections, live);
  const cycles = new CallCycles(plan.connections);
  for (const connection of plan.connections) {
    const { from, to } = connection;
    const { shell } = live.get(to.instance)!;
    const { deliver, hasRoom } = cycles.guard(
      connection,
      shell,
      special.get(connection) ?? usualRoute(connection, live),
    );
    // Drivers log while stopping, after their event sink has. The terminal still shows it, so it is no drop.
    const unlessStopped: typeof deliver = (args, portNum) =>
      shell.state !== 'stopped' && !node.reportsClosed && deliver(args, portNum);
    const outlet = live.get(from.instance)!.shell.outlets(from.port.name)[from.index]!;
    outlet.bind(isAlsoObserved(connection) ? unlessStopped : deliver, hasRoom, to.index);
  }

  const { provider } = plan.sharedTime;
  const timeSource = [...live.values()].find(({ shell }) => shell.instance.name === provider?.instance);
  if (provider && timeSource) shareTime(timeSource.shell, provider.port, timeSource.inlets.get(provider.port)!.deliver);

  const early = node.beforeWiring ?? [];
  node.beforeWiring = undefined;
  for (const call of early) call();
}
