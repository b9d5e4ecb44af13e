import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ServerReader } from '../../../components/drivers/nats/server-reader.js';

const read = (...chunks) => {
  const reader = new ServerReader(16);
  return chunks.flatMap((chunk) => [...reader.read(Buffer.from(chunk))]);
};

test('what a server says reads the same wherever the reads end', () => {
  const stream = Buffer.from(
    'INFO {"max_payload":9,"nonce":"é"} \r\nMSG a.é 1 8\r\n\r\nPING\r\n\r\nPING\r\nMSG a 1 reply 0\r\n\r\n' +
      `MSG a 1 17\r\n${'x'.repeat(17)}\r\n+OK\r\n-ERR 'Stale Connection'\r\nPONG\r\n`,
  );
  const cuts = fc.array(fc.nat(stream.length), { maxLength: 200 });
  fc.assert(
    fc.property(cuts, (at) => {
      const ends = [0, ...at.sort((a, b) => a - b), stream.length];
      expect(read(...ends.slice(1).map((end, i) => stream.subarray(ends[i], end)))).toEqual([
        { kind: 'info', info: { max_payload: 9, nonce: 'é' } },
        { kind: 'message', data: new TextEncoder().encode('\r\nPING\r\n') },
        { kind: 'ping' },
        { kind: 'message', data: new Uint8Array(0) },
        { kind: 'oversized', size: 17 },
        { kind: 'error', text: 'Stale Connection' },
        { kind: 'pong' },
      ]);
    }),
    { seed: 1 },
  );
});

test.each([
  ['an unknown word', 'HTTP/1.1 400\r\n'],
  ['a negative size', 'MSG a 1 -1\r\n'],
  ['a greeting that is not JSON', 'INFO {\r\n'],
  ['a greeting of null', 'INFO null\r\n'],
  ['a limit of nothing', 'INFO {"max_payload":0}\r\n'],
  ['a line without end', 'x'.repeat(300_000)],
])('%s is refused', (_, text) => {
  expect(() => read(text)).toThrow('does not speak the NATS protocol');
});
