import { z } from 'zod';
import { defineComponent, event, input, output, string } from '../../../framework/index.js';
import { throttle } from '../../common/throttle.js';
import { ERROR_CLASS, canId, describeErrors, type CanFrame } from '../../os/can/can-frame.js';
import { loadLibc } from '../../os/linux/libc.js';
import { driverCore } from '../shared/driver-core.js';
import { cause, driverSchema, driverSheet } from '../shared/driver-parts.js';
import { StreamInbox } from '../shared/stream-inbox.js';
import { CanRecv, CanSend } from './can-ports.js';
import { CanSocket } from './can-socket.js';

const name = string(16);
const depth = z.int().min(1).max(65_536).default(1024);

const stream = z
  .object({ sendId: canId, recvId: canId, extended: z.boolean().default(false), fd: z.boolean().default(false) })
  .refine(
    ({ sendId, recvId, extended }) => extended || Math.max(sendId, recvId) <= 0x7ff,
    'has an id of more than 11 bits, so it needs extended: true',
  );

export const CanTransceiver = defineComponent({
  ...driverSheet,
  name: 'Drv.CanTransceiver',
  description: 'Sends and receives frames on a Linux SocketCAN interface.',
  requires: { platforms: ['linux'] },
  config: driverSchema({
    interface: z.string().regex(/^[^\s/:]{1,15}$/, 'expected the name of an interface, such as can0'),
    filters: z
      .array(z.object({ id: canId, mask: canId.default(0x1fff_ffff), extended: z.boolean().optional() }))
      .max(512)
      .optional(),
    bitRateSwitch: z.boolean().default(true),
    sendQueueDepth: depth,
    recvQueueDepth: depth,
    stream: stream.optional(),
  }),
  inputs: { ...driverSheet.inputs, frameIn: input.sync(CanSend) },
  outputs: {
    ...driverSheet.outputs,
    frameOut: output(CanRecv, { optional: true }),
    frameSent: output(CanRecv, { optional: true }),
  },
  events: {
    Opened: event('ACTIVITY_HI', 'Opened {}', { name }),
    OpenError: event('WARNING_HI', 'Cannot open {}: {}', { name, cause }),
    Closed: event('WARNING_HI', 'Lost {}: {}', { name, cause }),
    ErrorFrame: event('WARNING_LO', '{} reports: {}', { name, cause }, { throttle }),
    BusOff: event('WARNING_HI', '{} is bus-off, and sends nothing until it is restarted', { name }, { throttle }),
    Restarted: event('ACTIVITY_HI', '{} is back on the bus', { name }, { throttle }),
  },
}).implement((context) => {
  const { config, out, log, stopping, simulation } = context;
  const { interface: name, filters, stream } = config;
  const inbox = new StreamInbox(context);

  const isStream = ({ id, extended, remote }: CanFrame): boolean =>
    id === stream?.recvId && extended === stream.extended && !remote;
  // Frames are filtered here, since the kernel's filters would also hide the echoes that confirm a send.
  const passes = ({ id, extended }: CanFrame): boolean =>
    filters?.some((filter) => ((id ^ filter.id) & filter.mask) === 0 && (filter.extended ?? extended) === extended) ??
    true;

  const socket = new CanSocket(context, config, {
    wants: (frame) => isStream(frame) || (out.frameOut.connected && passes(frame)),
    sent: out.frameSent,
    error(classes) {
      if (classes & ERROR_CLASS.busOff) log.BusOff({ name });
      else if (classes & ERROR_CLASS.restarted) log.Restarted({ name });
      else log.ErrorFrame({ name, cause: describeErrors(classes) });
    },
  });

  const { handlers, startAndTry } = driverCore(context, {
    socket,
    outbox: socket,
    async deliver({ id, extended, fd, remote, data }) {
      const frame = { id, extended, fd, remote, data };
      if (isStream(frame)) return inbox.deliver(data);
      if (!out.frameOut.writable) await out.frameOut.ready(stopping);
      out.frameOut(frame);
    },
    onState(change) {
      if (change.state === 'connected') log.Opened({ name });
      else if (change.state === 'disconnected') log.Closed({ name, cause: change.cause });
      else log.OpenError({ name, cause: change.cause });
    },
  });

  return {
    ...handlers,
    inputs: { ...handlers.inputs, frameIn: (frame) => socket.offerFrames('frameIn', [frame]) },
    hasRoom: { ...handlers.hasRoom, frameIn: handlers.hasRoom.send },
    async start() {
      if (!simulation) await loadLibc('a CAN transceiver');
      await startAndTry();
    },
  };
});
