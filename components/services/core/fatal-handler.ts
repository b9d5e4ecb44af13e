import { U32, defineComponent, event, input } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { FatalEvent } from './event-manager.js';

export const FatalHandler = defineComponent({
  name: 'Svc.FatalHandler',
  description: 'Stops this node in order when a FATAL event comes from another node, or through a hub.',
  kind: 'passive',
  runLevel: RUN_LEVEL.source,
  inputs: { FatalReceive: input.sync(FatalEvent, { afterStop: true }) },
  events: { FatalReceived: event('FATAL', 'Stopping after the FATAL event 0x{x} from elsewhere', { id: U32 }) },
}).implement(({ log, clock, stopping }) => ({
  inputs: {
    // It waits a turn, since by then a FATAL event from this node has begun the stop, and needs no second one.
    FatalReceive: (fatal) =>
      clock.defer(() => {
        if (!stopping.aborted) log.FatalReceived(fatal);
      }),
  },
}));
