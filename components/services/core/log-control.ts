import { command, defineComponent, defineEnum, event, string } from '../../../framework/index.js';
import type { LogFilter } from '../../../framework/io/index.js';

const Level = defineEnum('Svc.LogControl.Level', ['DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL', 'OFF']);
const instance = string(80);

export const LogControl = defineComponent({
  name: 'Svc.LogControl',
  description: "Changes the filters of its own node's loggers by command.",
  kind: 'passive',
  commands: { SET_LOG_LEVEL: command({ instance, level: Level }, { description: 'An empty instance means all.' }) },
  events: { NoSuchLogger: event('WARNING_LO', 'This node has no instance named {}', { instance }) },
}).implement(({ logging, log }) => ({
  commands: {
    SET_LOG_LEVEL({ instance, level }) {
      if (logging.setLevel(level.toLowerCase() as LogFilter, instance || undefined)) return 'OK';
      log.NoSuchLogger({ instance });
      return 'VALIDATION_ERROR';
    },
  },
}));
