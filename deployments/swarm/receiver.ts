import { U32, defineComponent, event, input } from 'tprime';
import { SwarmRecv } from 'tprime/components';
import { NumberMessage, receive } from './messages.js';

export const Receiver = defineComponent({
  name: 'Swarm.Receiver',
  description: 'Reports each number that it is sent.',
  kind: 'active',
  inputs: { packetIn: input.async(SwarmRecv) },
  events: { Received: event('ACTIVITY_HI', 'Member {} sent {}', { source: U32, value: U32 }) },
}).implement(({ log, reportDrop }) => ({
  inputs: {
    packetIn({ source, data }) {
      const value = receive(NumberMessage, data, reportDrop);
      if (value !== undefined) log.Received({ source, value });
    },
  },
}));
