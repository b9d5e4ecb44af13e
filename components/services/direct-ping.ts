import { Ping, input } from '../../framework/index.js';

/** For a service that has no queue, or whose handlers can rightly hold its queue for long. */
export const directPingInput = { pingIn: input.sync(Ping, { afterStop: true, added: true }) } as const;
