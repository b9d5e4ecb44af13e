import mittModule from 'mitt';
import { Logging } from '../io/index.js';
import type { NodePlan } from '../topology/model.js';
import type { Type } from '../types/type.js';
import type { NodeServices } from './node-services.js';
import { Pacer } from './pacer.js';
import type { Observations } from './records.js';
import { Peers } from './remote/peers.js';
import { Reporter } from './reporter.js';
import { Scheduler } from './scheduler.js';
import { systemTime } from './time-source.js';

// mitt's typings describe its CommonJS build.
const mitt = mittModule as unknown as typeof mittModule.default;

/** What a node is given of the machine. A simulation puts its own in place of each part. */
export type Surroundings = Pick<NodeServices, 'disk'> &
  Partial<Pick<NodeServices, 'time' | 'random' | 'simulation' | 'debugging'>> & {
    /** A draw from 0 up to 1, from which this process of the node gets the number that tells it from earlier ones. */
    readonly lot?: number;
    /** The arguments of a command on another node. Without this, only that node checks them. */
    readonly argumentsOf?: (command: string) => Type | undefined;
  };

/** Makes what the instances of one node share. */
export function createServices(plan: NodePlan, surroundings: Surroundings): NodeServices {
  const {
    disk,
    time = systemTime,
    random = Math.random,
    simulation,
    debugging = false,
    lot = Math.random(),
  } = surroundings;
  const observers = mitt<Observations>();
  return {
    wire: plan.wire,
    directory: plan.directory,
    timeouts: plan.timeouts,
    time,
    disk,
    debugging,
    random,
    simulation,
    scheduler: new Scheduler(plan.instances.length, time),
    peers: new Peers(plan.name, 1 + Math.floor(lot * 0xffff_ffff)),
    timeFrom: new Map(plan.sharedTime.followers.map(({ instance, node }) => [instance, node])),
    pacer: new Pacer(time),
    reporter: new Reporter(time),
    logging: new Logging({
      clock: time,
      outputs: [{ write: (entry) => observers.emit('log', { kind: 'log', node: plan.name, ...entry }) }],
    }),
    observers,
    beforeWiring: [],
  };
}
