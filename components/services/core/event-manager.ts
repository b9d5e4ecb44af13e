import { z } from 'zod';
import {
  Com,
  Log,
  U32,
  U8,
  bool,
  command,
  defineComponent,
  defineEnum,
  definePort,
  event,
  input,
  output,
} from '../../../framework/index.js';
import { DESCRIPTOR, packetOf, taggedEntry } from '../../common/packets.js';
import { pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { directPingInput } from '../direct-ping.js';

/** Tells that the FATAL event with this id was logged. */
export const FatalEvent = definePort('Svc.FatalEvent', { id: U32 });

const LEVELS = ['WARNING_HI', 'WARNING_LO', 'COMMAND', 'ACTIVITY_HI', 'ACTIVITY_LO', 'DIAGNOSTIC'] as const;
const FilterSeverity = defineEnum('Svc.EventManager.FilterSeverity', LEVELS, U8);
const Enabled = defineEnum('Svc.EventManager.Enabled', ['ENABLED', 'DISABLED'], U8);
const MAX_FILTERED_IDS = 256;

export const EventManager = defineComponent({
  name: 'Svc.EventManager',
  description: 'Turns events into packets for the ground, unless they are filtered out. A FATAL one never is.',
  kind: 'passive',
  runLevel: RUN_LEVEL.reporting,
  advisoryPing: true,
  config: z.object({ hide: z.array(z.enum(LEVELS)).default(['DIAGNOSTIC']) }),
  inputs: { LogRecv: input.sync(Log), ...directPingInput },
  outputs: {
    PktSend: output(Com, { optional: true }),
    FatalAnnounce: output(FatalEvent, { optional: true }),
    ...pingOutput,
  },
  commands: {
    // As in F´: an ENABLED severity passes, while an id whose filter is ENABLED does not.
    SET_EVENT_FILTER: command({ filterLevel: FilterSeverity, filterEnabled: Enabled }),
    SET_ID_FILTER: command({ ID: U32, idFilterEnabled: Enabled }, { opcode: 2 }),
    DUMP_FILTER_STATE: command(),
  },
  events: {
    SEVERITY_FILTER_STATE: event('ACTIVITY_LO', '{} events are sent: {}', { severity: FilterSeverity, enabled: bool }),
    ID_FILTER_ENABLED: event('ACTIVITY_HI', 'Event 0x{x} is filtered out', { ID: U32 }),
    ID_FILTER_LIST_FULL: event('WARNING_LO', 'Cannot filter out 0x{x}: the list is full', { ID: U32 }),
    ID_FILTER_REMOVED: event('ACTIVITY_HI', 'Event 0x{x} is no longer filtered out', { ID: U32 }),
    ID_FILTER_NOT_FOUND: event('WARNING_LO', 'Event 0x{x} was not filtered out', { ID: U32 }),
  },
}).implement(({ config, wire, out, log }) => {
  const hidden = new Set<string>(config.hide);
  const hiddenIds = new Set<number>();

  return {
    inputs: {
      LogRecv({ id, time, severity, args }) {
        if (severity !== 'FATAL' && (hidden.has(severity) || hiddenIds.has(id))) return;
        out.PktSend({ data: packetOf(wire, DESCRIPTOR.event, taggedEntry(id, time, args)), context: 0 });
        if (severity === 'FATAL') out.FatalAnnounce({ id });
      },
      pingIn: out.pingOut,
    },
    commands: {
      SET_EVENT_FILTER({ filterLevel, filterEnabled }) {
        if (filterEnabled === 'ENABLED') hidden.delete(filterLevel);
        else hidden.add(filterLevel);
        return 'OK';
      },
      SET_ID_FILTER({ ID, idFilterEnabled }) {
        if (idFilterEnabled === 'DISABLED') {
          const wasHidden = hiddenIds.delete(ID);
          if (wasHidden) log.ID_FILTER_REMOVED({ ID });
          else log.ID_FILTER_NOT_FOUND({ ID });
          return wasHidden ? 'OK' : 'EXECUTION_ERROR';
        }
        const fits = hiddenIds.has(ID) || hiddenIds.size < MAX_FILTERED_IDS;
        if (!fits) {
          log.ID_FILTER_LIST_FULL({ ID });
          return 'EXECUTION_ERROR';
        }
        hiddenIds.add(ID);
        log.ID_FILTER_ENABLED({ ID });
        return 'OK';
      },
      DUMP_FILTER_STATE() {
        for (const severity of LEVELS) log.SEVERITY_FILTER_STATE({ severity, enabled: !hidden.has(severity) });
        for (const ID of hiddenIds) log.ID_FILTER_ENABLED({ ID });
        return 'OK';
      },
    },
  };
});
