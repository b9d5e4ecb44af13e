import {
  BufferGet,
  BufferSend,
  CmdResponse,
  Com,
  Log,
  Serial,
  Tlm,
  U32,
  channel,
  defineComponent,
  event,
  input,
  output,
  type Context,
  type WithPeerReports,
} from '../../../framework/index.js';
import { ByteStreamSend } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';
import { FaultKind, TransportFault, faultDetail, faultOutput } from '../../common/transport-fault.js';
import { reviewHub } from './review.js';
import { hubConfig } from './settings.js';

const serialPorts = { config: 'serialPorts' };
const bufferPorts = { config: 'bufferPorts' };
const commandPorts = { config: 'commandPorts' };

export const HubDefinition = defineComponent({
  name: 'Svc.GenericHub',
  description: 'Carries port calls, buffers, events and telemetry to a hub in another process.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  config: hubConfig,
  review: reviewHub,
  inputs: {
    serialIn: input.sync(Serial, { size: serialPorts }),
    bufferIn: input.sync(BufferSend, { size: bufferPorts }),
    eventIn: input.sync(Log),
    tlmIn: input.sync(Tlm),
    cmdDispIn: input.sync(Com, { size: commandPorts }),
    cmdRespIn: input.sync(CmdResponse, { size: commandPorts }),
    fromBufferDriver: input.sync(BufferSend),
    faultIn: input.sync(TransportFault, { afterStop: true }),
  },
  outputs: {
    serialOut: output(Serial, { size: serialPorts, optional: true }),
    bufferOut: output(BufferSend, { size: bufferPorts, optional: true }),
    eventOut: output(Log, { optional: true }),
    tlmOut: output(Tlm, { optional: true }),
    cmdDispOut: output(Com, { size: commandPorts, optional: true }),
    cmdRespOut: output(CmdResponse, { size: commandPorts, optional: true }),
    toBufferDriver: output(BufferSend),
    allocate: output(BufferGet),
    fault: faultOutput,
    // Never called. Whether it is writable tells a hub behind a framer whether the driver is connected.
    driverRoom: output(ByteStreamSend, { optional: true }),
  },
  events: {
    Fault: event('WARNING_LO', '{}: {}', { kind: FaultKind, detail: faultDetail }, { throttle }),
  },
  telemetry: { Faults: channel(U32) },
});

export type HubContext = Context<typeof HubDefinition.spec> & WithPeerReports;
