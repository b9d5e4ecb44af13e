const MiB = 1024 * 1024;

/** Hard limits. docs/limits.md explains each. */
export const LIMITS = {
  topologyFileBytes: 8 * MiB,
  topologyNesting: 64,
  aliasExpansionValues: 1_000_000,
  includes: 10_000,
  includedCopies: 1_000_000,
  includeDepth: 32,
  instances: 100_000,
  connections: 500_000,
  nodes: 256,
  portArraySize: 65_536,
  arrayElements: 65_536,
  localId: 0xffff,
  queueDepth: 1_000_000,
  waitersPerOutput: 1024,
  openRequestsPerOutput: 4096,
  requestTimeoutMs: 86_400_000,
  openCommandsPerConnection: 4096,
  handlerHoldMs: 5000,
  errorsPerHandler: 100,
  messagesPerStack: 10,
  reportKindsPerNode: 4096,
  terminalBacklogBytes: 16 * MiB,
} as const;
