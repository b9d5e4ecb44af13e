// The entry point tprime/testing.

export { driverConformance, type ConformanceCase } from './conformance/cases.js';
export type { DriverFixture, DriverUnderTest } from './conformance/bench.js';

export { testComponent } from './component/test-component.js';
export type { ComponentTest, ComponentTestOptions } from './component/types.js';
export { testTopology, type TopologyTestOptions } from './topology/test-topology.js';
export type { TopologyTest } from './topology/topology-test.js';
export type { SentProduct } from './sent-products.js';
export { testReplay, type ReplayTest, type ReplayTestOptions } from './replay.js';
export type { SimulatedFiles } from './simulated-files.js';
export type { DiskFault } from '../../components/os/disk/disk-faults.js';
export type { Call } from './history.js';
export type { LinkConditions } from '../../components/os/simulated-network/conditions.js';
