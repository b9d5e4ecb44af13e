import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeCommand } from '../../../framework/dictionary/commands.js';
import { PacketDecoder } from '../../../framework/dictionary/packet-decoder.js';
import { fieldsOf } from '../../../framework/dictionary/shapes.js';
import {
  TIME_HEX,
  decoded,
  demoDictionary,
  dictionaryOf,
  enumeration,
  params,
  ref,
  struct,
} from '../../support/dictionaries.js';
import { vehicle } from '../../support/ground.js';
import { fromHex, hex } from '../../support/network.js';
import { readVectors } from '../../support/vectors.js';

const withBigint = (value) => (/^-?\d{16,}$/.test(value) ? BigInt(value) : value);
const named = (args, values) =>
  Object.fromEntries(Object.keys(fieldsOf(args)).map((key, i) => [key, withBigint(values[i])]));

describe("the ground system's vectors", () => {
  test.each(['3.5', '4.1'])('commands of %s', async (version) => {
    const dictionary = await demoDictionary(version);
    const vectors = readVectors(`gds-${version}`).commands;
    const packets = vectors.map(({ opcode, args }) => {
      const command = dictionary.commands.byId(opcode);
      return hex(encodeCommand(dictionary, command, named(command.args, args)));
    });
    expect(packets).toEqual(vectors.map((vector) => vector.hex));
  });

  test('events and telemetry', async () => {
    const dictionary = await demoDictionary('3.5');
    const { events, telemetry } = readVectors('gds-3.5');
    expect(decoded(dictionary, ...events.map((vector) => vector.hex))).toEqual(
      events.map(({ event: name, severity, time, args, text }) => {
        return {
          kind: 'event',
          node: 'main',
          name,
          severity,
          time,
          text,
          args: named(dictionary.events.get(name).args, args),
        };
      }),
    );
    expect(decoded(dictionary, ...telemetry.map((vector) => vector.hex))).toEqual(
      telemetry.flatMap(({ entries }) =>
        entries.map(({ channel: name, time, value }) => ({
          kind: 'telemetry',
          node: 'main',
          name,
          time,
          value: withBigint(value),
        })),
      ),
    );
  });
});

test("an event's record is the one that the vehicle itself made", async () => {
  const dictionary = await demoDictionary('4.1');
  const { t, demo, down } = await vehicle('4.1');
  demo.log.Hot({ celsius: 21.25, mode: 'SAFE' });
  await t.waitFor(() => decoded(dictionary, ...down(2)).some(({ name }) => name === 'Demo.probe.Hot'));
  const [own] = t.eventsOf('Demo.probe.Hot');
  expect(decoded(dictionary, ...down(2))).toContainEqual({ ...own, node: 'main' });
});

const dictionary = dictionaryOf({
  typeDefinitions: [enumeration('Mode', 'U8', { ON: 1 }), struct('Point', { x: 'I8', y: 'U64' })],
  commands: [{ name: 'a.GO', opcode: 1, formalParams: params({ to: 'Point', mode: 'Mode' }) }],
  events: [
    { name: 'a.Said', id: 1, severity: 'COMMAND', format: '{} {}', formalParams: params({ text: 8, mode: 'Mode' }) },
  ],
  telemetryChannels: [
    { name: 'a.Count', id: 1, type: ref('U8') },
    { name: 'a.Label', id: 2, type: ref(4) },
    { name: 'a.Mode', id: 3, type: ref('Mode') },
  ],
  telemetryPacketSets: [{ name: 'Set', members: [{ name: 'All', id: 7, members: ['a.Label', 'a.Mode', 'a.Count'] }] }],
});
const SAID = `0002 00000001 ${TIME_HEX}`;
const entry = (id, value) => ` 0000000${id} ${TIME_HEX} ${value}`;
const summary = (...packets) => decoded(dictionary, ...packets).map((item) => item.message ?? item.text ?? item.value);

test.each([
  [{ to: { x: 1, y: 2 } }, 'a.GO: mode is missing; it takes to, mode'],
  [{ to: { x: 1, y: 2, z: 3 }, mode: 'ON' }, "a.GO.to: there is no 'z'; it takes x, y"],
  [{ to: { x: 200, y: 2 }, mode: 'ON' }, 'a.GO.to.x: 200 is outside I8'],
  [{ to: { x: 1, y: 2 ** 53 }, mode: 'ON' }, 'a.GO.to.y: 9007199254740992 is outside U64 (a bigint'],
  [[1], 'is not an object of named fields'],
])('the arguments %j are refused', (args, message) => {
  expect(() => encodeCommand(dictionary, dictionary.commands.get('GO'), args)).toThrow(message);
});

test.each([
  ['', 'A packet of 0 byte(s) ends in the middle of a header.'],
  [`0002 00000009 ${TIME_HEX}`, 'The dictionary has no event with the id 0x9.'],
  [`${SAID} 0001 41`, 'The event a.Said does not fit the dictionary: mode: needs 1 byte(s), but 0 remain.'],
  [`${SAID} 0001 41 01 00`, 'The event a.Said does not fit the dictionary: 1 byte(s) are left over.'],
  [`${SAID} 0001 41 05`, 'The event a.Said does not fit the dictionary: mode: 5 is not a value of Mode.'],
  ['0002 00000001 0002 00 00000000 000f4240', expect.stringContaining('its time has 1000000 microseconds')],
  [`0004 0008 ${TIME_HEX}`, 'The dictionary has no packet with the id 0x8.'],
  [`0004 0007 ${TIME_HEX} 00`, expect.stringContaining('its channels take 8 byte(s), but it has 1')],
])('the packet %j costs only itself', (packet, message) => {
  expect(summary(packet, `${SAID} 0001 41 01`)).toEqual([message, 'A ON']);
});

test('text that is not UTF-8 does not cost the event', () => {
  expect(summary(`${SAID} 0003 32b043 01`)).toEqual(['2\ufffdC ON']);
});

test('a bad value of a fixed size does not cost the channels around it', () => {
  expect(summary(`0001${entry(1, '05')}${entry(3, '09')}${entry(1, '06')}`)).toEqual([
    5,
    expect.stringContaining('a.Mode'),
    6,
  ]);
});

test('an unknown channel has no known end, so the rest of its packet is reported', () => {
  expect(summary(`0001${entry(1, '05')}${entry(9, '00')}${entry(1, '06')}`)).toEqual([
    5,
    'The dictionary has no channel with the id 0x9. The last 17 byte(s) of its packet are skipped.',
  ]);
});

test('in a telemetry packet each channel has its own place, and zeros that are no value are left out', () => {
  const packet = (mode) => `0004 0007 ${TIME_HEX} 0001 41 7a7a7a ${mode} 09`;
  expect(summary(packet('01'))).toEqual(['A', 'ON', 9]);
  expect(summary(packet('00'))).toEqual(['A', 9]);
  expect(summary(packet('02'))).toEqual(['A', expect.stringContaining('2 is not a value of Mode'), 9]);
});

test("it leaves other packets alone, and does not hide its listener's error", () => {
  const event = () => encodeCommand(dictionary, dictionary.commands.get('GO'), {});
  const other = expect.unreachable;
  const decoder = new PacketDecoder(dictionary, { node: 'main', event, telemetry: other, problem: other });
  expect(decoder.decode(fromHex('000300'))).toBe(false);
  expect(() => decoder.decode(fromHex(`000200000001${TIME_HEX}000001`))).toThrow('to is missing');
});

test('any bytes after a valid start give a record or a problem, and never an exception', () => {
  const start = fc.constantFrom('0002', '0004', SAID, `0001${entry(2, '')}`, `0004 0007 ${TIME_HEX}`);
  const accounted = (head, tail) => decoded(dictionary, head + hex(tail)).length > 0;
  fc.assert(fc.property(start, fc.uint8Array({ maxLength: 24 }), accounted), { seed: 1, numRuns: 500 });
});
