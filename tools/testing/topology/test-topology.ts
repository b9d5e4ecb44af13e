import type { SimulatedHardware } from '../../../components/os/simulated-hardware.js';
import { linkConditions, type LinkConditions } from '../../../components/os/simulated-network/conditions.js';
import type { Component, TopologyDefinition } from '../../../framework/index.js';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../launch/loader/host.js';
import { DEFAULT_SEED, Simulator } from '../../launch/simulator.js';
import { atEndOfTest } from '../runner.js';
import type { InitialFiles } from '../simulated-files.js';
import { realStage } from './real-stage.js';
import { simulatedStage, type Stage } from './stage.js';
import { TopologyTest } from './topology-test.js';

/** How `testTopology` loads and runs the topology. */
export interface TopologyTestOptions {
  /** Default: TPRIME_SEED, or 1. */
  readonly seed?: number;
  /** Real time, sockets and processes. Default: whether TPRIME_REAL is 1. */
  readonly real?: boolean;
  /** `instance.key=value` overrides, as on the command line. */
  readonly set?: readonly string[];
  /** Implementations to choose, as on the command line. */
  readonly implementation?: readonly string[];
  /** Components to run in place of these instances. */
  readonly fakes?: Readonly<Record<string, Component>>;
  /** Outputs to watch from the very start. */
  readonly watch?: readonly string[];
  /** The nodes to start. Default: all. */
  readonly nodes?: readonly string[];
  /** The conditions of every simulated link. */
  readonly links?: LinkConditions;
  /** What the simulated disk holds at the start, by path. */
  readonly files?: InitialFiles;
  /** Prepares the simulated hardware, before anything starts. */
  readonly hardware?: (hardware: SimulatedHardware) => unknown;
}

async function stageFor(
  source: string | TopologyDefinition,
  options: TopologyTestOptions,
  seed: number,
): Promise<Stage> {
  const { real = process.env.TPRIME_REAL === '1', set, implementation, fakes, links, files } = options;
  if (real && (links ?? files))
    throw new Error('The options links and files exist only in a simulation, and this test has real: true.');
  if (real && options.hardware)
    throw new Error('The option hardware exists only in a simulation, and this test has real: true.');
  if (real) return realStage(source, { set, implementation, fakes });
  const topology = await loadTopology(source, createHost(), { set, implementation, fakes, enforce: 'features' });
  return simulatedStage(topology, new Simulator(topology, seed, linkConditions.parse(links ?? {})), files);
}

/** Starts a whole topology: by default all its nodes in this process, in virtual time. */
export async function testTopology(
  source: string | TopologyDefinition,
  options: TopologyTestOptions = {},
): Promise<TopologyTest> {
  const seed = options.seed ?? Number(process.env.TPRIME_SEED ?? DEFAULT_SEED);
  if (!Number.isSafeInteger(seed) || seed < 0) throw new RangeError('The seed must be a whole number from 0.');
  const stage = await stageFor(source, options, seed);
  const test = new TopologyTest(stage, seed);
  options.hardware?.(test.hardware);
  for (const output of options.watch ?? []) await test.watch(output);
  try {
    await test.start(...(options.nodes ?? stage.topology.nodes.map(({ name }) => name)));
  } catch (error) {
    await test.finish().catch(() => undefined);
    throw error;
  }
  await atEndOfTest(() => test[Symbol.asyncDispose](), stage.simulated && `The simulation's seed was ${seed}.`);
  return test;
}
