import {
  BufferSend,
  Com,
  FwBuffer,
  U32,
  defineComponent,
  event,
  input,
  output,
  string,
} from '../../../framework/index.js';
import { Branch } from '../../common/branch.js';
import { DESCRIPTOR, descriptorOf } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';

export const FprimeRouter = defineComponent({
  name: 'Svc.FprimeRouter',
  description: 'Sends each packet from the ground to the component for its descriptor.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  inputs: { dataIn: input.sync(Com) },
  outputs: {
    commandOut: output(Com, { optional: true }),
    fileOut: output(BufferSend, { optional: true }),
    unknownDataOut: output(Com, { optional: true }),
  },
  events: {
    Unroutable: event('WARNING_LO', 'Nothing takes packets with the descriptor {}', { descriptor: U32 }, { throttle }),
    ReceiverGivenUp: event('WARNING_HI', '{} takes no packets, so its own are dropped and the others get in', {
      receiver: string(80),
    }),
  },
}).implement((context) => {
  const { wire, out, log, reportDrop } = context;
  const ports = ['commandOut', 'fileOut', 'unknownDataOut'] as const;
  const branches = new Map(ports.map((port) => [port, new Branch(context, out[port])]));
  const givenUp = new Set<string>();

  function portFor(descriptor: number): (typeof ports)[number] {
    if (descriptor === DESCRIPTOR.command && out.commandOut.connected) return 'commandOut';
    return descriptor === DESCRIPTOR.file && out.fileOut.connected ? 'fileOut' : 'unknownDataOut';
  }

  function drop(port: string, reason: string): void {
    reportDrop({ port, unit: 'packet', reason });
  }

  return {
    inputs: {
      dataIn(packet) {
        const descriptor = descriptorOf(wire, packet.data);
        if (descriptor === undefined) return drop('dataIn', 'it is too short for a packet descriptor');
        const port = portFor(descriptor);
        const { connected, target } = out[port];
        if (!connected) {
          log.Unroutable({ descriptor });
          return drop('dataIn', 'nothing takes its descriptor');
        }
        if (branches.get(port)!.state === 'given up') {
          if (!givenUp.has(port)) log.ReceiverGivenUp({ receiver: target! });
          givenUp.add(port);
          return drop(port, `${target!} is away or stuck`);
        }
        givenUp.delete(port);
        if (port === 'fileOut') out.fileOut({ buffer: new FwBuffer(new Uint8Array(packet.data)) });
        else out[port](packet);
      },
    },
    hasRoom: { dataIn: () => [...branches.values()].every(({ state }) => state !== 'full') },
    peerChanged(change) {
      for (const branch of branches.values()) branch.peerChanged(change);
    },
  };
});
