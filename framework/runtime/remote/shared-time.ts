// No call that returns a value can cross a link. So a node tells the others how its time differs from its machine's.

import { codecOf } from '../../codec/codec.js';
import type { ClockOffset } from '../../component/peers.js';
import { Time } from '../../types/time.js';
import type { Deliver } from '../outlet.js';
import { PortCallError } from '../port-call-error.js';
import type { Shell } from '../shell.js';

const PERIOD_MS = 500;
/** Two readings of one clock can differ by this much, so a smaller difference is none. */
const NOISE_MICROSECONDS = 2000;

const microsecondsOf = ({ seconds, microseconds }: Time): number => seconds * 1e6 + microseconds;

/** Reads a provider of time until it stops, and tells the other nodes of each change. */
export function shareTime(provider: Shell, port: string, ask: Deliver): void {
  const { time, peers } = provider.node;
  let told: ClockOffset | undefined;

  function tellIfChanged(): void {
    const before = microsecondsOf(time.time());
    const provided = codecOf(Time).copy(ask({}, 0));
    // This process was held up between the readings, so they cannot be compared.
    if (Math.abs(microsecondsOf(time.time()) - before) >= NOISE_MICROSECONDS) return;
    const { base, context } = provided;
    const difference = microsecondsOf(provided) - before;
    const isClose = told !== undefined && Math.abs(difference - told.microseconds) < NOISE_MICROSECONDS;
    if (isClose && told?.base === base && told.context === context) return;
    told = { base, context, microseconds: Math.abs(difference) < NOISE_MICROSECONDS ? 0 : difference };
    peers.setOwnClock(told);
  }

  function check(): void {
    timer = time.after(PERIOD_MS, check);
    try {
      if (provider.state === 'running') tellIfChanged();
    } catch (error) {
      if (!(error instanceof PortCallError)) provider.reportFailure(port, error);
    }
  }

  let timer = time.defer(check);
  provider.whenStopped(() => timer.cancel());
}

/** This machine's time, shifted as the time on another node was when last heard of. */
export function shiftedTime(machine: Time, offset: ClockOffset | undefined): Time {
  if (!offset) return machine;
  const total = Math.max(0, microsecondsOf(machine) + offset.microseconds);
  return {
    base: offset.base,
    context: offset.context,
    seconds: Math.floor(total / 1e6) >>> 0,
    microseconds: total % 1e6,
  };
}
