/** Values that a component definition or a topology can override. */
export const DEFAULTS = {
  node: 'main',
  queueDepth: 256,
  startTimeoutMs: 30_000,
  stopTimeoutMs: 3000,
  parametersTimeoutMs: 3000,
  requestTimeoutMs: 1000,
  hubPorts: 10,
} as const;
