import { crc32 } from 'node:zlib';
import { z } from 'zod';
import {
  BufferSend,
  Com,
  I16,
  U32,
  U8,
  channel,
  command,
  defineArray,
  defineComponent,
  defineEnum,
  event,
  input,
  output,
  type ValueOf,
} from '../../../framework/index.js';
import { FifoQueue } from '../../../framework/containers/index.js';
import { LinkLost } from '../../common/link-lost.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { reportChanges, telemetryMs } from '../../common/telemetry-period.js';
import { throttle } from '../../common/throttle.js';
import { QueueReceipt, type PacketFate } from './queue-receipt.js';

const QueueType = defineEnum('Svc.QueueType', ['COM_QUEUE', 'BUFFER_QUEUE'], U8);
const ComQueueDepth = defineArray('Svc.ComQueueDepth', U32, 2);
const BuffQueueDepth = defineArray('Svc.BuffQueueDepth', U32, 1);

const queues = z
  .array(
    z.object({
      depth: z.int().min(1).max(100_000),
      priority: z.int().min(0).max(255).default(0),
      onFull: z.enum(['drop-newest', 'drop-oldest']).default('drop-newest'),
    }),
  )
  .max(64);

interface Queue {
  readonly queueType: ValueOf<typeof QueueType>;
  readonly index: number;
  readonly priority: number;
  readonly onFull: 'drop-newest' | 'drop-oldest';
  readonly packets: FifoQueue<{ data: Uint8Array; context: number }>;
  /** The packets that were dropped, and that `reportDropped` has not reported yet. */
  dropped: number;
  /** The most packets that it has held at once. */
  highWater: number;
}

export const ComQueue = defineComponent({
  name: 'Svc.ComQueue',
  description: 'Holds packets for the ground, and sends those of the highest priority first.',
  kind: 'passive',
  runLevel: RUN_LEVEL.hub,
  config: z.object({
    // The default queues are for events, telemetry and files.
    comQueues: queues.prefault([
      { depth: 1024, priority: 2, onFull: 'drop-oldest' },
      { depth: 16, priority: 1 },
    ]),
    bufferQueues: queues.prefault([{ depth: 8 }]),
    telemetryMs,
  }),
  // Independent, so that events from another node do not wait behind a file before they get here.
  inputs: {
    comPacketQueueIn: input.sync(Com, { size: { config: 'comQueues' }, independent: true }),
    bufferQueueIn: input.sync(BufferSend, { size: { config: 'bufferQueues' }, independent: true }),
    linkLostIn: input.sync(LinkLost, { afterStop: true, independent: true, added: true }),
  },
  outputs: {
    dataOut: output(Com),
    receiptOut: output(QueueReceipt, { size: { config: 'bufferQueues' }, optional: true }),
  },
  commands: {
    FLUSH_QUEUE: command({ queueType: QueueType, indexType: I16 }),
    FLUSH_ALL_QUEUES: command(),
  },
  events: {
    QueueOverflow: event(
      'WARNING_HI',
      '{} {} is full, and is dropping packets',
      { queueType: QueueType, index: U32 },
      { throttle },
    ),
    Discarded: event('ACTIVITY_LO', 'Discarded {} packet(s) that were waiting for the ground', { count: U32 }),
  },
  telemetry: {
    Waiting: channel(U32, { update: 'on change' }),
    Dropped: channel(U32, { update: 'on change' }),
    comQueueDepth: channel(ComQueueDepth, { update: 'on change' }),
    buffQueueDepth: channel(BuffQueueDepth, { update: 'on change' }),
  },
}).implement(({ config, out, log, tlm, clock, reportDrop, signalRoom, contain }) => {
  const make = (queueType: Queue['queueType'], configs: typeof config.comQueues): Queue[] =>
    configs.map(({ depth, ...rest }, index) => ({
      queueType,
      index,
      ...rest,
      packets: new FifoQueue(depth),
      dropped: 0,
      highWater: 0,
    }));
  const byType = {
    COM_QUEUE: make('COM_QUEUE', config.comQueues),
    BUFFER_QUEUE: make('BUFFER_QUEUE', config.bufferQueues),
  };
  /** Highest priority first. One that has been served goes behind its equals. */
  const order = Object.values(byType)
    .flat()
    .sort((a, b) => b.priority - a.priority);
  let sending = false;
  let dropped = 0;
  /** Counts each time that packets come or go. */
  let changes = 0;

  const waiting = (): number => order.reduce((sum, { packets }) => sum + packets.size, 0);
  const reportIfChanged = reportChanges(
    clock,
    config.telemetryMs,
    () => changes,
    () => {
      const highWaterOf = (queue: Queue | undefined): number => queue?.highWater ?? 0;
      tlm.Waiting(waiting());
      tlm.Dropped(dropped >>> 0);
      tlm.comQueueDepth([highWaterOf(byType.COM_QUEUE[0]), highWaterOf(byType.COM_QUEUE[1])]);
      tlm.buffQueueDepth([highWaterOf(byType.BUFFER_QUEUE[0])]);
    },
  );

  function tellSender({ queueType, index }: Queue, fate: PacketFate, packet?: Uint8Array): void {
    const receipt = queueType === 'BUFFER_QUEUE' ? out.receiptOut[index] : undefined;
    if (receipt?.connected) receipt({ fate, crc: packet ? crc32(packet) : 0 });
  }

  /** Reports a queue's drops once it has emptied. While it is full, a report would be one more packet to drop. */
  function reportDropped(queue: Queue): void {
    const port = queue.queueType === 'COM_QUEUE' ? 'comPacketQueueIn' : 'bufferQueueIn';
    reportDrop({
      port: `${port}[${queue.index}]`,
      unit: 'packet',
      count: queue.dropped,
      reason: 'the ground link was down or too slow',
    });
    queue.dropped = 0;
  }

  function moveBehindItsEquals(queue: Queue): void {
    order.splice(order.indexOf(queue), 1);
    const lastEqual = order.findLastIndex(({ priority }) => priority >= queue.priority);
    order.splice(lastEqual + 1, 0, queue);
  }

  function sendNext(): void {
    const queue = order.find(({ packets }) => packets.size > 0);
    if (!queue) return;
    moveBehindItsEquals(queue);
    const packet = queue.packets.shift()!;
    changes++;
    out.dataOut(packet);
    tellSender(queue, 'PASSED_ON', packet.data);
    if (queue.dropped > 0 && queue.packets.size === 0) reportDropped(queue);
    signalRoom();
  }

  const send = contain('dataOut', async () => {
    sending = true;
    try {
      while (waiting() > 0) {
        if (!out.dataOut.writable) await out.dataOut.ready();
        sendNext();
      }
    } finally {
      sending = false;
    }
  });

  function enqueue(queue: Queue, data: Uint8Array, context: number): void {
    const overflows = queue.packets.full;
    if (overflows && queue.onFull === 'drop-oldest') queue.packets.shift();
    queue.packets.push({ data: new Uint8Array(data), context });
    changes++;
    queue.highWater = Math.max(queue.highWater, queue.packets.size);
    if (!sending) send();
    if (!overflows) return;
    tellSender(queue, 'DISCARDED');
    dropped++;
    queue.dropped++;
    if (queue.dropped === 1) log.QueueOverflow(queue);
  }

  function discard(chosen: readonly Queue[]): 'OK' {
    let count = 0;
    for (const queue of chosen) {
      if (queue.packets.size > 0) tellSender(queue, 'DISCARDED');
      while (queue.packets.shift()) count++;
      reportDropped(queue);
    }
    changes += count;
    if (count > 0) log.Discarded({ count });
    signalRoom();
    return 'OK';
  }

  return {
    inputs: {
      comPacketQueueIn: ({ data, context }, index) => enqueue(byType.COM_QUEUE[index]!, data, context),
      bufferQueueIn({ buffer }, index) {
        enqueue(byType.BUFFER_QUEUE[index]!, buffer.data, 0);
        buffer.release();
      },
      linkLostIn() {
        for (const queue of byType.BUFFER_QUEUE) tellSender(queue, 'LINK_LOST');
      },
    },
    hasRoom: {
      comPacketQueueIn: (index) => !byType.COM_QUEUE[index]!.packets.full,
      bufferQueueIn: (index) => !byType.BUFFER_QUEUE[index]!.packets.full,
    },
    commands: {
      FLUSH_QUEUE({ queueType, indexType }) {
        const queue = byType[queueType][indexType];
        return queue ? discard([queue]) : 'VALIDATION_ERROR';
      },
      FLUSH_ALL_QUEUES: () => discard(order),
    },
    stop() {
      while (out.dataOut.writable && waiting() > 0) sendNext();
      reportIfChanged();
      discard(order);
    },
  };
});
