import { z } from 'zod';
import { Com, defineComponent, input, output } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';

export const ComSplitter = defineComponent({
  name: 'Svc.ComSplitter',
  description: 'Sends each packet to all its outputs.',
  kind: 'passive',
  runLevel: RUN_LEVEL.service,
  config: z.object({ waitFor: z.enum(['all', 'any']).default('all') }),
  inputs: { comIn: input.sync(Com) },
  outputs: { comOut: output(Com, { size: 'auto' }) },
}).implement(({ config, out }) => ({
  inputs: {
    comIn({ data, context }) {
      for (const send of out.comOut) send({ data: new Uint8Array(data), context });
    },
  },
  hasRoom: {
    comIn() {
      if (config.waitFor === 'all') return out.comOut.every((port) => port.writable);
      return out.comOut.some((port) => port.writable);
    },
  },
}));
