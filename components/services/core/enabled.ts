import { U8, defineEnum } from '../../../framework/index.js';

/** The argument of F´'s commands that switch something on or off. */
export const Enabled = defineEnum('Fw.Enabled', ['DISABLED', 'ENABLED'], U8);
