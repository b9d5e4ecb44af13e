// The entry point tprime/testing.

export { driverConformance, type ConformanceCase } from './conformance/cases.js';
export type { DriverFixture, DriverUnderTest } from './conformance/bench.js';
