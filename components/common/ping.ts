import { Ping, input, output } from '../../framework/index.js';

/** A ping goes through the queue, so that its answer shows the queue is moving. It goes first, so that a long queue is no fault. */
export const pingInput = { pingIn: input.async(Ping, { priority: 200, added: true }) } as const;
export const pingOutput = { pingOut: output(Ping, { optional: true }) } as const;
