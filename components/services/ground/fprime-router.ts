import { BufferSend, Com, FwBuffer, U32, defineComponent, event, input, output } from '../../../framework/index.js';
import { DESCRIPTOR, descriptorOf } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';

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
    Unroutable: event(
      'WARNING_LO',
      'Nothing takes packets with the descriptor {}',
      { descriptor: U32 },
      { throttle: { count: 5, everyMs: 10_000 } },
    ),
  },
}).implement(({ wire, out, log, reportDrop }) => ({
  inputs: {
    dataIn(packet) {
      const descriptor = descriptorOf(wire, packet.data);
      const drop = (reason: string): void => reportDrop({ port: 'dataIn', unit: 'packet', reason });
      if (descriptor === undefined) return drop('it is too short for a packet descriptor');
      if (descriptor === DESCRIPTOR.command && out.commandOut.connected) return out.commandOut(packet);
      if (descriptor === DESCRIPTOR.file && out.fileOut.connected)
        return out.fileOut({ buffer: new FwBuffer(new Uint8Array(packet.data)) });
      if (out.unknownDataOut.connected) return out.unknownDataOut(packet);
      log.Unroutable({ descriptor });
      drop('nothing takes its descriptor');
    },
  },
  hasRoom: { dataIn: () => out.commandOut.writable && out.fileOut.writable && out.unknownDataOut.writable },
}));
