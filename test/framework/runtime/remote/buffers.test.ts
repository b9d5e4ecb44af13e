import { BufferSend, FwBuffer, Serial, input, output } from 'tprime';
import { describe, expect, test } from 'vitest';
import { deploy, probe } from '../../../support/deploy.js';
import { APART, simulateSplit } from '../../../support/split.js';

const filled = (size, byte) => new FwBuffer(new Uint8Array(size).fill(byte));
const bytesIn = ({ data }) => [data.length, ...new Set(data)];

describe.each(APART)('a buffer that arrives %s', (placement) => {
  async function sending() {
    const sender = probe({ outputs: { send: output(BufferSend) } });
    const receiver = probe({ inputs: { take: input.sync(BufferSend) } });
    const t = await simulateSplit(placement, { sender }, { receiver }, ['sender.send -> receiver.take']);
    return async (size, byte) => {
      sender.out.send({ buffer: filled(size, byte) });
      await t.advance('5s');
      return receiver.calls.take.at(-1).buffer;
    };
  }

  test('has its memory to itself until it is released, and then leaves it to a later one', async () => {
    const send = await sending();
    const kept = await send(5000, 1);
    const second = await send(5000, 2);
    const memory = second.data.buffer;
    second.release();
    second.release();
    const third = await send(6000, 3);
    const fourth = await send(6000, 4);
    expect([kept, third, fourth].map(bytesIn)).toEqual([
      [5000, 1],
      [6000, 3],
      [6000, 4],
    ]);
    expect(third.data.buffer).toBe(memory);
    expect([third.capacity, third.data.byteOffset]).toEqual([6000, 0]);
  });

  test('can have its memory moved to a worker, before or after its release', async () => {
    const send = await sending();
    const move = (memory) => structuredClone(memory, { transfer: [memory] });
    const first = await send(5000, 1);
    move(first.data.buffer);
    first.release();
    const second = await send(5000, 2);
    const memory = second.data.buffer;
    second.release();
    move(memory);
    expect(bytesIn(await send(5000, 3))).toEqual([5000, 3]);
  });
});

test("a user's serial input can keep the bytes that it is given", async () => {
  const sender = probe({ outputs: { send: output(BufferSend) } });
  const receiver = probe({ inputs: { take: input.sync(Serial) } });
  await deploy({ sender, receiver }, ['sender.send -> receiver.take']);
  sender.out.send({ buffer: filled(1, 1) });
  sender.out.send({ buffer: filled(1, 2) });
  expect(receiver.calls.take.map(({ data }) => data.at(-1))).toEqual([1, 2]);
});
