import { definePort } from '../../framework/index.js';

/** Tells that packets which were on their way over a link may not have arrived. */
export const LinkLost = definePort('Svc.LinkLost');
