// Where many files are compared, `assert` does it, since `expect` takes microseconds for each byte.

import assert from 'node:assert/strict';
import fc from 'fast-check';
import { FileUplink } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { filePackets, sendPackets } from '../../support/file-packets.js';

const contentOf = (seed, length = 700) => Buffer.from(Array.from({ length }, (_, at) => (at * seed + (at >> 8)) % 251));
const ONE = contentOf(1);
const TWO = contentOf(2);

async function uplink() {
  const t = await testComponent(FileUplink, { config: { root: 'root' } });
  return {
    t,
    send: (...lists) => sendPackets(t, lists.flat()),
    stored: () =>
      Object.fromEntries(t.files.list('root').map((name) => [name, Buffer.from(t.files.read(`root/${name}`))])),
    warnings: () =>
      t.log.filter(({ name }) => /UplinkFailed|BadChecksum|DecodeError/.test(name)).map(({ text }) => text),
  };
}

function ordersOf(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item, at) => ordersOf(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

test.each([
  ['the same bytes', () => ONE],
  ['other bytes of the same size', (number) => contentOf(number + 1)],
])('each order of the packets stores the file, after one with %s', async (_, contentFor) => {
  const { t, send, stored, warnings } = await uplink();
  const expected = {};
  for (const [number, order] of ordersOf([0, 1, 2, 3, 4]).entries()) {
    expected[number] = contentFor(number);
    const packets = filePackets(String(number), expected[number]);
    await send(order.map((index) => packets[index]));
    await t.advance('6s');
    expect([order, t.events.FileReceived.length]).toEqual([order, number + 1]);
  }
  assert.deepEqual([stored(), warnings()], [expected, []]);
});

test('files that follow each other are stored, with any of their packets repeated at any place', async () => {
  const file = fc.record({
    length: fc.constantFrom(0, 300, 700),
    order: fc.shuffledSubarray([0, 1, 2, 3, 4, 0, 1, 2, 3, 4], { minLength: 10 }),
    pause: fc.constantFrom('11s', '15m'),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(file, { minLength: 2, maxLength: 4 }), async (files) => {
      const { t, send, stored, warnings } = await uplink();
      const expected = {};
      for (const [number, { length, order, pause }] of files.entries()) {
        expected[number] = contentOf(number + 1, length);
        const packets = filePackets(String(number), expected[number]);
        await send(order.flatMap((index) => packets[index] ?? []));
        await t.advance(pause);
      }
      await t.finish();
      assert.deepEqual([stored(), warnings()], [expected, []]);
    }),
    { numRuns: 30 },
  );
});

test('any one packet of a stored file, repeated at any place in the next, harms neither', async () => {
  const first = filePackets('first', ONE);
  for (const content of [TWO, contentOf(3, 600), contentOf(3, 900)]) {
    const second = filePackets('second', content);
    for (const repeat of first) {
      for (let at = 0; at <= second.length; at++) {
        const { t, send, stored, warnings } = await uplink();
        await send(first, second.toSpliced(at, 0, repeat));
        await t.advance('15m');
        assert.deepEqual(
          [repeat.index, at, stored(), warnings()],
          [repeat.index, at, { first: ONE, second: content }, []],
        );
      }
    }
  }
});

test('files whose packets all come twice are stored once each, without waiting', async () => {
  const { t, send, stored } = await uplink();
  const twice = (packets) => packets.flatMap((packet) => [packet, packet]);
  await send(twice(filePackets('a', ONE)), twice(filePackets('b', TWO)), twice(filePackets('c', TWO)));
  expect([stored(), t.out.fileAnnounce.length]).toEqual([{ a: ONE, b: TWO, c: TWO }, 3]);
});

test.each([
  ['cut short', (packets) => packets.slice(0, 3), 256],
  ['cut short, in packets of another size', (packets) => packets.slice(0, 3), 100],
  ['ended with its first packet lost', (packets) => packets.toSpliced(1, 1), 256],
  ['sent without its START', (packets) => packets.slice(1), 256],
])('a file that was %s can be sent anew with a change', async (_, spoil, chunkBytes) => {
  const { t, send, stored } = await uplink();
  const changed = Buffer.concat([ONE.subarray(0, 300), TWO.subarray(300)]);
  await send(spoil(filePackets('f', ONE, chunkBytes)));
  for (const packet of filePackets('f', changed)) {
    await send([packet]);
    await t.advance('1s');
  }
  expect([stored(), t.out.fileAnnounce.length]).toEqual([{ f: changed }, 1]);
});

test('a stored file can be sent again with a change, in the middle of another', async () => {
  const { send, stored, warnings } = await uplink();
  await send(filePackets('f', ONE), filePackets('g', contentOf(3)).slice(0, 2), filePackets('f', TWO));
  expect([stored(), warnings()]).toEqual([{ f: TWO }, ['Discarded g: another uplink began before its end']]);
});

test('a stored file can be sent again at once over a link so slow that its START looks like a repeat', async () => {
  const { t, send, stored, warnings } = await uplink();
  await send(filePackets('f', ONE));
  for (const packet of filePackets('f', TWO)) {
    await send([packet]);
    await t.advance('20s');
  }
  expect([stored(), warnings()]).toEqual([{ f: TWO }, []]);
});

test('a file whose middle packets were lost is given up and counted, and the next one is stored', async () => {
  const { t, send, stored, warnings } = await uplink();
  await send(filePackets('f', ONE, 100).toSpliced(2, 3));
  await t.advance('4s');
  expect(warnings()).toEqual([]);
  await t.advance('1s');
  expect([stored(), warnings(), t.tlm.Warnings]).toEqual([{}, ['Discarded f: 300 of its bytes did not arrive'], [1]]);
  await send(filePackets('f', ONE, 100).toSpliced(2, 3), filePackets('g', TWO));
  expect([stored(), t.tlm.Warnings]).toEqual([{ g: TWO }, [1, 2]]);
});

test('packets with no START are counted, and only so many are held', async () => {
  const { t, send, stored } = await uplink();
  await send(filePackets('f', contentOf(1, 1100), 1).slice(1));
  expect(t.dropped()).toBe(1101 - 1024);
  await t.advance('5s');
  await send(filePackets('g', contentOf(1, 1100)).slice(0, 1));
  await t.advance('15m');
  expect([t.dropped(), stored()]).toEqual([1101, {}]);
});

test('a CANCEL that is repeated late does not end the next file', async () => {
  const { t, send, stored } = await uplink();
  const cancel = { kind: 'CANCEL', index: 2 };
  await send(filePackets('f', ONE).slice(0, 2), [cancel], filePackets('g', TWO).toSpliced(3, 0, cancel));
  expect([stored(), t.events.UplinkCanceled]).toEqual([{ g: TWO }, [{ fileName: 'f' }]]);
});
