// The ground as a topology: a driver, a gate, framing each way, and the three components that know the dictionary.

import { SpacePacketDeframer } from '../../components/framing/ccsds/space-packet-deframer.js';
import { SpacePacketFramer } from '../../components/framing/ccsds/space-packet-framer.js';
import { SPACE_HEADER_BYTES } from '../../components/framing/ccsds/space-packet.js';
import { MAX_TC_DATA_BYTES, TcFramer } from '../../components/framing/ccsds/tc-framer.js';
import { TmDeframer } from '../../components/framing/ccsds/tm-deframer.js';
import { Deframer } from '../../components/framing/fprime/deframer.js';
import { Framer } from '../../components/framing/fprime/framer.js';
import type { Dictionary } from '../../framework/dictionary/dictionary.js';
import type { Component, TopologyDefinition } from '../../framework/index.js';
import { UsageError } from '../launch/usage-error.js';
import { hasTprimeUplink, uplinkCounter, type Framing } from './conventions.js';
import type { Driver } from './driver.js';
import { Gate } from './gate.js';

/** The largest packet that F´'s own ground system takes. A low limit keeps a corrupted length from holding up much. */
const MAX_FPRIME_PAYLOAD = 4095;
/** The gap and the chunks of F´'s own ground system. */
const CAREFUL_GAP_MS = 10;
const SMALL_CHUNK_BYTES = 256;
/** Fits the 1,024-byte frames that F´ takes by default, in either framing. */
const LARGE_CHUNK_BYTES = 960;
/** F´'s FileUplink has a queue of 10, which also takes pings and a CANCEL. */
const WINDOW_PACKETS = 8;

type Parts = Required<Pick<TopologyDefinition, 'instances' | 'connections'>> & { readonly maxPacketBytes: number };

function ccsdsParts({ spacecraftId, tmFrameBytes, wire }: Dictionary): Parts {
  if (wire.descriptorBytes < 2) throw new UsageError('CCSDS framing needs a packet descriptor of 2 or 4 bytes');
  const vehicle = spacecraftId === undefined ? {} : { spacecraftId };
  const frames = tmFrameBytes === undefined ? {} : { frameSize: tmFrameBytes };
  return {
    maxPacketBytes: MAX_TC_DATA_BYTES - SPACE_HEADER_BYTES,
    instances: {
      'ground.deframer': { type: TmDeframer, config: { ...vehicle, ...frames } },
      'ground.packetDeframer': { type: SpacePacketDeframer },
      'ground.packetFramer': { type: SpacePacketFramer, config: { packetType: 'telecommand' } },
      'ground.framer': { type: TcFramer, config: vehicle },
    },
    connections: [
      'ground.deframer.comOut -> ground.packetDeframer.comIn',
      'ground.packetDeframer.comOut -> ground.decoder.comIn',
      'ground.packetDeframer.countOut -> ground.packetFramer.countIn',
      'ground.uplink.comOut -> ground.packetFramer.comIn',
      'ground.packetFramer.comOut -> ground.framer.comIn',
    ],
  };
}

const FPRIME_PARTS: Parts = {
  maxPacketBytes: MAX_FPRIME_PAYLOAD,
  instances: {
    'ground.deframer': { type: Deframer, config: { maxPayload: MAX_FPRIME_PAYLOAD, gapMs: 1000 } },
    'ground.framer': { type: Framer, config: { maxPayload: MAX_FPRIME_PAYLOAD, holdWhileDown: false } },
  },
  connections: ['ground.deframer.comOut -> ground.decoder.comIn', 'ground.uplink.comOut -> ground.framer.comIn'],
};

/**
 * How fast the uplink may send. A C++ vehicle cannot push back, and asserts when a queue overflows. A radio or a small
 * board has small buffers.
 */
function paceFor(dictionary: Dictionary, { medium, bytesPerSecond = 0 }: Driver): object {
  const isRoomy = medium === 'tcp' && (dictionary.tmFrameBytes ?? Infinity) >= 1024;
  const needsWindow = uplinkCounter(dictionary) !== undefined;
  return {
    gapMs: hasTprimeUplink(dictionary) && medium === 'tcp' ? 0 : CAREFUL_GAP_MS,
    bytesPerSecond: Math.ceil(bytesPerSecond),
    chunkBytes: isRoomy ? LARGE_CHUNK_BYTES : SMALL_CHUNK_BYTES,
    windowPackets: needsWindow ? WINDOW_PACKETS : 0,
  };
}

interface Design {
  readonly dictionary: Dictionary;
  readonly driver: Driver;
  readonly framing: Framing;
  readonly downlinkFolder: string | undefined;
  readonly components: Readonly<Record<'decoder' | 'uplink' | 'downlink', Component>>;
}

export function groundTopology({
  dictionary,
  driver,
  framing,
  downlinkFolder,
  components,
}: Design): TopologyDefinition {
  const { instances, connections, maxPacketBytes } = framing === 'ccsds' ? ccsdsParts(dictionary) : FPRIME_PARTS;
  return {
    name: 'Ground',
    // The framers need only the descriptor's width. The other widths are the dictionary's to apply.
    wire: dictionary.wire.descriptorBytes === 4 ? 'fprime-4.0' : 'fprime-4.1',
    instances: {
      'ground.link': { type: driver.type, config: driver.config },
      'ground.gate': { type: Gate },
      ...instances,
      'ground.decoder': { type: components.decoder },
      'ground.uplink': { type: components.uplink, config: { ...paceFor(dictionary, driver), maxPacketBytes } },
      'ground.downlink': {
        type: components.downlink,
        config: downlinkFolder === undefined ? {} : { folder: downlinkFolder },
      },
    },
    connections: [
      'ground.link.recv -> ground.gate.bytesIn',
      'ground.gate.bytesOut -> ground.deframer.framedIn',
      'ground.framer.framedOut -> ground.link.send',
      ...connections,
      'ground.decoder.fileOut -> ground.downlink.comIn',
      'ground.deframer.fault -> ground.uplink.faultIn',
      'ground.decoder.heard -> ground.uplink.heardIn',
      ...(driver.repliesOnly ? [] : ['ground.link.ready -> ground.uplink.readyIn']),
      ...(driver.medium === 'udp' ? ['ground.decoder.confirmSender -> ground.link.confirmSender'] : []),
    ],
  };
}
