import { z } from 'zod';
import { ByteStreamReady } from '../../../components/common/byte-stream-model.js';
import { TransportFault } from '../../../components/common/transport-fault.js';
import { Com, U32, defineComponent, event, input, output, string, type Context } from '../../../framework/index.js';
import { Heard } from '../decoder.js';
import { ProgressEvent, fileName, reason } from '../progress.js';

const command = string(255);

export const Uplink = defineComponent({
  name: 'Ground.Uplink',
  description: "Sends commands and files, and learns their outcome from the vehicle's events.",
  kind: 'passive',
  config: z.object({
    gapMs: z.int().min(0).max(60_000),
    bytesPerSecond: z.int().min(0),
    maxPacketBytes: z.int().min(32).max(0xffff),
    chunkBytes: z.int().min(1).max(65_000),
    windowPackets: z.int().min(0).max(65_536),
  }),
  inputs: { readyIn: input.sync(ByteStreamReady), heardIn: input.sync(Heard), faultIn: input.sync(TransportFault) },
  outputs: { comOut: output(Com) },
  events: {
    CommandSent: event('COMMAND', 'Sent {}', { command }),
    CommandAnswered: event('COMMAND', '{} answered {}', { command, status: string(40) }),
    CommandUnanswered: event('WARNING_HI', '{} {}', { command, reason }),
    Started: event('ACTIVITY_LO', 'Sending {} bytes as {}', { totalBytes: U32, fileName }),
    Progress: ProgressEvent,
    Stored: event('ACTIVITY_HI', 'The vehicle has stored {}', { fileName }),
    Failed: event('WARNING_HI', '{}: {}', { fileName, reason }),
  },
});

export type UplinkContext = Context<typeof Uplink.spec>;
