import fc from 'fast-check';
import { PassThrough } from 'node:stream';
import { LineEndingOutput, StreamOutput, StringOutput, TaggedOutput } from 'tprime/io';
import { expect, onTestFinished, test, vi } from 'vitest';

const pieces = fc.array(fc.string({ unit: fc.constantFrom('a', '$&', '\r', '\n', '😀') }));

test('a string output keeps whole characters from the start, and counts the rest', () => {
  fc.assert(
    fc.property(fc.nat(20), pieces, (capacity, pieces) => {
      const output = new StringOutput(capacity);
      const all = pieces.join('');
      for (const piece of pieces) output.write(piece);
      expect([output.text, output.text.length + output.dropped]).toEqual([
        all.slice(0, capacity).replace(/\ud83d$/, ''),
        all.length,
      ]);
    }),
  );
});

test('line endings are converted however the text is split', () => {
  fc.assert(
    fc.property(pieces, (pieces) => {
      const text = new StringOutput(9999);
      const output = new LineEndingOutput(text);
      for (const piece of pieces) output.write(piece);
      expect(text.text).toBe(
        pieces
          .join('')
          .split(/\r\n|\r|\n/)
          .join('\r\n'),
      );
    }),
  );
});

test('writers that share an output never mix within a line', () => {
  fc.assert(
    fc.property(pieces, (pieces) => {
      const shared = new StringOutput(9999);
      const writers = ['$&0 ', '$&1 '].map((tag) => new TaggedOutput(shared, tag));
      pieces.forEach((piece, index) => writers[index % 2].write(piece));
      for (const writer of writers) writer.flush();
      for (const own of [0, 1]) {
        const lines = shared.text.split('\n').filter((line) => line.startsWith(`$&${own} `));
        const written = pieces.filter((_, index) => index % 2 === own).join('');
        expect(lines.map((line) => `${line.slice(4)}\n`).join('')).toBe(written.replace(/([^\n])$/, '$1\n'));
      }
    }),
  );
});

test('a line with no end is broken up, in bounded memory', () => {
  const shared = new StringOutput(99);
  new TaggedOutput(shared, '> ', 4).write('abc😀defgh');
  expect(shared.text).toBe('> abc\n> 😀de\n');
});

test('a stream that is not read, or has failed, costs bounded memory', async () => {
  const stream = new PassThrough({ highWaterMark: 1 });
  const output = new StreamOutput(stream, 100);
  for (let line = 0; line < 1000; line++) output.write('123456789\n');
  expect([stream.writableLength, output.droppedLines]).toEqual([100, 990]);
  await new Promise((resolve) => stream.destroy(new Error('gone')).once('close', resolve));
  output.write('more');
  expect([output.failed, output.droppedLines]).toEqual([true, 991]);
});

test.each([
  ['', true, true],
  ['1', true, false],
  ['', false, false],
])('with NO_COLOR=%j on a terminal (%s), colour is %s', (noColour, isTTY, colour) => {
  for (const [name, value] of Object.entries({ NO_COLOR: noColour, FORCE_COLOR: '', TERM: 'xterm' }))
    vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(new LineEndingOutput(new StreamOutput(Object.assign(new PassThrough(), { isTTY }))).colour).toBe(colour);
});
