import type { InputSpec } from '../component/port-specs.js';
import { Ping } from '../component/standard-ports.js';
import type { Deliver } from './outlet.js';
import { Refusal } from './requests/job.js';
import type { Shell } from './shell.js';

/** The handler for an `added` input, in an implementation that was written before its definition had that input. */
export function standInHandler(shell: Shell, { port }: InputSpec): Deliver {
  if (port === Ping) return (ping) => shell.outlets('pingOut')[0]?.call(ping as { key: number });
  if (!port.request) return () => undefined;
  return () => {
    throw new Refusal('failed', `this implementation of ${shell.instance.name} has no handler for it`);
  };
}
