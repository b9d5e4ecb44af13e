import { readdirSync } from 'node:fs';
import { BufferSend, FwBuffer, Sched, input, output } from 'tprime';
import { BufferManager, ByteStreamReady, ByteStreamRecv, ByteStreamSend, Disconnect } from 'tprime/components';
import { deploy, probe } from './deploy.js';
import { until } from './wait.js';

export const openDescriptors = () => readdirSync('/proc/self/fd').length;

/** The bytes of `numbered`, up to where they repeat. */
const PERIOD = Uint8Array.from({ length: 256 * 251 }, (_, i) => (i * 7 + (i >> 8)) % 251);

export const numbered = (length) => Buffer.alloc(length, PERIOD);

/** A driver with a pool, and a client that hands each buffer back when `consume` has finished with it. */
export async function driven(type, config, { bins, consume } = {}) {
  const chunks = [];
  const client = probe(
    {
      kind: 'active',
      inputs: { ready: input.sync(ByteStreamReady), recv: input.async(ByteStreamRecv) },
      outputs: {
        send: output(ByteStreamSend),
        back: output(BufferSend),
        disconnect: output(Disconnect),
        poll: output(Sched, { size: 2 }),
      },
    },
    ({ out }) => ({
      inputs: {
        async recv({ buffer, status }) {
          if (status === 'RECV_OK') chunks.push(Buffer.from(buffer.data));
          await consume?.();
          out.back({ buffer });
        },
      },
    }),
  );
  const running = await deploy({ client, driver: { type, config }, pool: { type: BufferManager, config: { bins } } }, [
    'client.send -> driver.send',
    'client.back -> driver.recvReturnIn',
    'client.disconnect -> driver.disconnect',
    'client.poll -> driver.run',
    'client.poll -> pool.schedIn',
    'driver.ready -> client.ready',
    'driver.recv -> client.recv',
    'driver.allocate -> pool.bufferGetCallee',
    'driver.deallocate -> pool.bufferSendIn',
  ]);
  return {
    ...running,
    client,
    chunks,
    received: () => Buffer.concat(chunks),
    send: (data) => client.out.send({ buffer: new FwBuffer(Buffer.from(data)) }),
    ready: (count = 1) => until(() => client.calls.ready.length >= count),
    /** Waits for the `count`th event of that name. */
    nth: (event, count = 1) => until(() => running.logged(`driver.${event}`)[count - 1]),
    states: () => running.events.flatMap(({ name }) => /^driver\.(.*)/.exec(name)?.[1] ?? []),
    latest(channel) {
      for (const poll of client.out.poll) poll({ context: 0 });
      return running.values(channel).at(-1);
    },
  };
}
