import { simulatedHardware, type SimulatedHardware } from '../../../components/os/simulated-hardware.js';
import type { SimulatedNetwork } from '../../../components/os/simulated-network/network.js';
import type { NodePlan, Topology } from '../../../framework/topology/model.js';
import type { Feed } from '../../launch/feed.js';
import type { NodeHandle } from '../../launch/node-handle.js';
import type { Simulator } from '../../launch/simulator.js';
import { simulatedFiles, type InitialFiles, type SimulatedFiles } from '../simulated-files.js';
import type { TestTime } from '../test-time.js';

/** Where a topology test runs: in a simulation, or for real. */
export interface Stage extends TestTime {
  readonly topology: Topology;
  /** Present in a simulation. */
  readonly simulated?: {
    readonly network: SimulatedNetwork;
    readonly files: SimulatedFiles;
    readonly hardware: SimulatedHardware;
    skip(ms: number): void;
    setWallClock(to: Date | string): void;
  };
  start(plan: NodePlan, feed: Feed): NodeHandle;
}

export function simulatedStage(topology: Topology, simulator: Simulator, files: InitialFiles | undefined): Stage {
  const { world, network } = simulator;
  return {
    topology,
    simulated: {
      network,
      files: simulatedFiles(world, files),
      hardware: simulatedHardware({ simulation: world }),
      skip: (ms) => world.clock.skip(ms),
      setWallClock: (to) => world.clock.setWallClock(to),
    },
    now: () => world.clock.now(),
    start: (plan, feed) => simulator.start(plan, feed),
    run: (ms, done) => world.clock.run(ms, done),
  };
}
