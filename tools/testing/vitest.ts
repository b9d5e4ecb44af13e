// The entry point tprime/testing/vitest. Importing it adds the matchers.

import { inspect } from 'node:util';
import { expect } from 'vitest';
import type { Recorded } from './history.js';

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars, @typescript-eslint/no-explicit-any -- as vitest declares it
  interface Matchers<T = any> {
    /** An event of this name was logged, with at least these arguments. */
    toHaveLogged(event: string, args?: object): void;
    /** This output was called, with at least these arguments, at this index. */
    toHaveSent(output: string, args?: object, portNum?: number): void;
    /** This is the channel's latest value. */
    toHaveTelemetry(channel: string, value: unknown): void;
  }
}

const SHOWN = 10;
const shown = (value: unknown): string => inspect(value, { breakLength: Infinity, depth: 4 });

function result(
  pass: boolean,
  claim: string,
  heading: string,
  lines: readonly string[],
): { pass: boolean; message: () => string } {
  const omitted = lines.length > SHOWN ? [`(${lines.length - SHOWN} earlier)`] : [];
  const evidence =
    lines.length === 0 ? `${heading}: none` : [`${heading}:`, ...omitted, ...lines.slice(-SHOWN)].join('\n  ');
  return { pass, message: () => `Expected ${pass ? 'no ' : ''}${claim}\n${evidence}` };
}

expect.extend({
  toHaveLogged(test: Recorded, event: string, args?: object) {
    const events = test.eventsOf(event);
    const pass = events.some((seen) => this.equals(seen.args, expect.objectContaining(args ?? {})));
    const claim = `event ${event}${args ? ` with ${shown(args)}` : ''}`;
    const logged = events.map((seen) => shown(seen.args));
    if (logged.length > 0) return result(pass, claim, 'It was logged with', logged);
    const others = test.log.map(({ name, text }) => `${name}: ${text}`);
    return result(pass, claim, 'Other events', others);
  },

  toHaveSent(test: Recorded, output: string, args?: object, portNum?: number) {
    const calls = test.callsOf(output);
    const pass = calls.some(
      (call) =>
        call.portNum === (portNum ?? call.portNum) && this.equals(call.args, expect.objectContaining(args ?? {})),
    );
    const claim = `call on ${output}${portNum === undefined ? '' : `[${portNum}]`}${args ? ` with ${shown(args)}` : ''}`;
    const made = calls.map((call) => `[${call.portNum}] ${shown(call.args)}`);
    return result(pass, claim, 'Its calls', made);
  },

  toHaveTelemetry(test: Recorded, channel: string, value: unknown) {
    const values = test.valuesOf(channel);
    const pass = values.length > 0 && this.equals(values.at(-1), value);
    return result(pass, `latest value ${shown(value)} on ${channel}`, 'Its values', values.map(shown));
  },
});
