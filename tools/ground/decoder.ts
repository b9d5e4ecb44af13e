import { ConfirmSender } from '../../components/common/datagram-ports.js';
import { DESCRIPTOR, descriptorOf } from '../../components/common/packets.js';
import type { Dictionary } from '../../framework/dictionary/dictionary.js';
import { PacketDecoder } from '../../framework/dictionary/packet-decoder.js';
import {
  Com,
  defineComponent,
  definePort,
  input,
  output,
  type Component,
  type EventRecord,
  type TelemetryRecord,
} from '../../framework/index.js';

const IDLE_DESCRIPTOR = 6;
/** The most that are decoded in one turn of the event loop. That can read megabytes, during which no timer fires. */
const PACKETS_PER_TURN = 512;

/** A packet has come from the vehicle. */
export const Heard = definePort('Ground.Heard');

/** What has come from the vehicle since the ground started. */
export interface GroundCounts {
  /** Packets of any kind that came in valid frames. */
  packets: number;
  /** Events that were decoded. */
  events: number;
  /** Channels' values that were decoded. */
  values: number;
  /** Events, values and packets whose id or descriptor the dictionary does not have. */
  unknown: number;
  /** Events, values and packets whose bytes do not fit their type. */
  bad: number;
}

const Decoder = defineComponent({
  name: 'Ground.Decoder',
  description: "Turns a vehicle's packets into records, and passes on those of files.",
  kind: 'passive',
  inputs: { comIn: input.sync(Com) },
  outputs: { fileOut: output(Com), heard: output(Heard), confirmSender: output(ConfirmSender, { optional: true }) },
});

export function decoderFor(
  dictionary: Dictionary,
  counts: GroundCounts,
  publish: (record: EventRecord | TelemetryRecord) => void,
): Component {
  return Decoder.implement(({ node, out, clock, reportDrop, signalRoom }) => {
    let inThisTurn = 0;

    function endTurn(): void {
      inThisTurn = 0;
      signalRoom();
    }

    function drop(count: 'unknown' | 'bad', unit: string, detail: string): void {
      counts[count]++;
      const reason = count === 'unknown' ? `unknown ${unit}` : `bad ${unit}`;
      reportDrop({ port: 'comIn', unit, reason, detail });
    }

    const decoder = new PacketDecoder(dictionary, {
      node,
      event(record) {
        counts.events++;
        publish(record);
      },
      telemetry(record) {
        counts.values++;
        publish(record);
      },
      problem: ({ kind, what, message }) => drop(kind === 'unknown-id' ? 'unknown' : 'bad', what, message),
    });

    return {
      inputs: {
        comIn(packet) {
          counts.packets++;
          inThisTurn++;
          if (inThisTurn === PACKETS_PER_TURN) clock.defer(endTurn);
          out.confirmSender();
          out.heard();
          if (decoder.decode(packet.data)) return;
          const descriptor = descriptorOf(dictionary.wire, packet.data)!;
          if (descriptor === DESCRIPTOR.file) out.fileOut(packet);
          else if (descriptor !== IDLE_DESCRIPTOR) drop('unknown', 'packet', `its descriptor is ${descriptor}`);
        },
      },
      hasRoom: { comIn: () => inThisTurn < PACKETS_PER_TURN && out.fileOut.writable },
    };
  });
}
