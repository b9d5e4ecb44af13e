import { U32, command, defineComponent, output } from 'tprime';
import { BROADCAST, SwarmSend } from 'tprime/components';
import { NumberMessage } from './messages.js';

export const Producer = defineComponent({
  name: 'Swarm.Producer',
  description: 'Sends a number to one member, or to all the others.',
  kind: 'passive',
  outputs: { packetOut: output(SwarmSend) },
  commands: { SEND: command({ destination: U32, value: U32 }), BROADCAST: command({ value: U32 }) },
}).implement(({ out }) => {
  function send(destination: number, value: number): 'OK' | 'BUSY' {
    if (!out.packetOut.writable) return 'BUSY';
    out.packetOut({ destination, data: NumberMessage.encode(value) });
    return 'OK';
  }
  return {
    commands: {
      SEND: ({ destination, value }) => send(destination, value),
      BROADCAST: ({ value }) => send(BROADCAST, value),
    },
  };
});
