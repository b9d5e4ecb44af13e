import { BufferSend, FwBuffer, Log, Tlm, bool, definePort, string } from 'tprime';
import { Framer } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { word } from '../../../support/ground.js';
import { TIME, TIME_HEX, hubAndPeer, message } from '../../../support/hub-peer.js';
import { frame, fromHex, hex } from '../../../support/network.js';

const Note = definePort('Test.Note', { text: string(4), isNew: bool });
const ports = { note: Note, buffer: BufferSend, log: Log, tlm: Tlm };
const connections = Object.entries({ note: 'serial', buffer: 'buffer', log: 'event', tlm: 'tlm' }).flatMap(
  ([port, kind]) => [`a.${port} -> hub.${kind}In`, `hub.${kind}Out -> a.${port}`],
);
const eventIn = (severity, sizeBytes = 2) =>
  message(2, 0, `${word(7)}${TIME_HEX}${severity}${word(1, sizeBytes)}2a`, sizeBytes);

test.each([
  ['fprime-4.4', 8, 'ff'],
  [{ sizeBytes: 4, trueByte: 1 }, 4, '01'],
])('in %j every length of a hub message has %i bytes, both ways', async (wire, width, yes) => {
  const { t, a, reads, peerSends } = await hubAndPeer({ wire, ports, connections });
  const calls = {
    note: { text: 'hi', isNew: true },
    log: { id: 7, time: TIME, severity: 'WARNING_HI', args: fromHex('2a') },
    tlm: { id: 7, time: TIME, value: fromHex('2a') },
  };
  const messages = [
    message(0, 0, `${word(2, width)}6869${yes}`, width),
    eventIn('02', width),
    message(3, 0, `${word(7)}${TIME_HEX}${word(1, width)}2a`, width),
    message(1, 0, 'cafe', width),
  ];
  for (const [port, args] of Object.entries(calls)) a.out[port](args);
  a.out.buffer({ buffer: new FwBuffer(fromHex('cafe')) });
  await t.advance(20);
  expect(reads.map((read) => read.hex).sort()).toEqual(messages.toSorted());

  for (const text of messages) await peerSends(text);
  expect(a.calls).toMatchObject({ note: [calls.note], log: [calls.log], tlm: [calls.tlm] });
  expect(hex(a.calls.buffer[0].buffer.data)).toBe('cafe');
  a.calls.buffer[0].buffer.release();
});

test.each(['stream', 'unframed'])('on %s, 65,535 bytes cross both ways with U64 lengths too', async (transport) => {
  const hub = { peer: { datagramBytes: 70_000 } };
  const { t, a, reads, peerSends, faults } = await hubAndPeer({
    wire: 'fprime-4.4',
    transport,
    hub,
    ports,
    connections,
  });
  a.out.buffer({ buffer: new FwBuffer(new Uint8Array(0xffff)) });
  await t.advance(100);
  await peerSends(reads.map((read) => read.hex).join(''));
  expect([a.calls.buffer.map(({ buffer }) => buffer.size), faults()]).toEqual([[0xffff], []]);
  a.calls.buffer[0].buffer.release();
});

test('a framer whose backlog just holds a message with a U16 length is valid, and has room', async () => {
  const t = await testComponent(Framer, { config: { backlogBytes: 65_561 } });
  expect(t.in.bufferIn.writable()).toBe(true);
});

test('a U64 length is compared whole, and not by its lower half', async () => {
  const { a, peerSends, faults } = await hubAndPeer({ wire: 'fprime-4.4', ports, connections });
  await peerSends(`${word(1)}${word(0)}${word(1)}${word(2)}cafe`);
  expect([a.calls.buffer, faults()]).toEqual([[], [expect.stringContaining('BAD_LENGTH')]]);
});

test('text that is not UTF-8 costs a character, and the call still fits its type', async () => {
  const echo = ['hub.serialOut -> a.note', 'a.note -> hub.serialIn'];
  const { t, a, reads, peerSends } = await hubAndPeer({ ports, connections: echo });
  await peerSends(message(0, 0, '00043235b043ff'));
  await peerSends(message(0, 0, '000241c3ff'));
  expect(a.calls.note.map(({ text }) => text)).toEqual(['25?C', 'A\ufffd']);
  for (const note of a.calls.note) a.out.note(note);
  await t.advance(20);
  expect(reads).toHaveLength(2);
});

const framed = (payload) => hex(frame(fromHex(payload)));

test.each([
  ['datagram', 'fprime-4.1', message(1, 0, 'cafe', 8), 'sizeBytes 8, as in fprime-4.4'],
  ['datagram', 'fprime-4.4', message(1, 0, 'cafe'), 'sizeBytes 2, as in fprime-4.1'],
  ['datagram', 'fprime-4.1', message(1, 0, 'cafe', 4), 'sizeBytes 4'],
  ['datagram', 'fprime-4.1', eventIn('00000002'), 'frameworkEnum I32, as in fprime-3.5'],
  ['datagram', 'fprime-4.0', eventIn('02'), 'frameworkEnum U8, as in fprime-4.1'],
  ['stream', 'fprime-4.1', framed(`00000003${message(1, 0, 'cafe')}`), 'descriptorBytes 4, as in fprime-3.5'],
  ['stream', 'fprime-3.5', framed(`0003${message(1, 0, 'cafe')}`), 'descriptorBytes 2, as in fprime-4.1'],
])('a wrong profile is named as the likely cause: %s in %s, %#', async (transport, wire, sent, guess) => {
  const { peerSends, faults } = await hubAndPeer({ transport, wire, ports, connections });
  await peerSends(sent);
  expect(faults()).toEqual([expect.stringMatching(`wire profile is likely wrong: the peer seems to have ${guess}$`)]);
});

test('a message that is merely cut short does not blame the profile, and a frame is recognised', async () => {
  const { peerSends, faults } = await hubAndPeer({ ports, connections });
  await peerSends(message(1, 0, 'cafe').slice(0, -2));
  await peerSends(framed(`0003${message(1, 0, 'cafe')}`));
  expect(faults()).toEqual(['BAD_LENGTH: its length is wrong: 11 bytes', expect.stringContaining('tprime:hub/stream')]);
});
