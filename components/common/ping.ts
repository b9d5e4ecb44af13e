import { Ping, U8, defineEnum, input, output } from '../../framework/index.js';

/** Through the queue, so that an answer shows the queue is moving. Ahead of other work, so that a long one is no fault. */
export const pingInput = { pingIn: input.async(Ping, { priority: 200, added: true }) } as const;
export const pingOutput = { pingOut: output(Ping, { optional: true }) } as const;

export const Enabled = defineEnum('Fw.Enabled', ['DISABLED', 'ENABLED'], U8);
