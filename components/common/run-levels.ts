/** Lower levels start first and stop last, so each layer can flush into the one below it. */
export const RUN_LEVEL = {
  pool: -30,
  driver: -20,
  framing: -15,
  hub: -10,
  /** Where events and telemetry go, for every higher level. Below it they reach only the terminal. */
  reporting: -8,
  service: -5,
  source: 10,
} as const;
