import { McapRecordBuilder } from '@mcap/core';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { F32 } from 'tprime';
import { describe, expect, test } from 'vitest';
import { MemoryDisk } from '../../../components/os/disk/memory-disk.js';
import { VirtualTime } from '../../../framework/simulation/virtual-time.js';
import { parseDescription } from '../../../tools/recording/format/stored-description.js';
import { RecordingError, openRecording } from '../../../tools/recording/reader/recording.js';
import { range } from '../../support/lists.js';
import { EPOCH, PATH, causesIn, countsIn, diskWith, indexed, ofKind, readAll, recorderOf } from './recordings.js';

/** Six numbers in three chunks. */
async function smallFile() {
  const { recorder, disk, countTo } = await recorderOf();
  await countTo(6);
  await recorder.close();
  const bytes = Buffer.from(await disk.readFile(PATH));
  const { reader } = await indexed(bytes);
  const chunks = reader.chunkIndexes.map(({ chunkStartOffset, chunkLength }) => ({
    start: Number(chunkStartOffset),
    end: Number(chunkStartOffset + chunkLength),
  }));
  const [{ offset, length }] = reader.attachmentIndexes;
  const { value: attachment } = await reader.readAttachments().next();
  return {
    bytes,
    chunks,
    headEnd: Number(offset + length),
    dataEnd: Number(reader.dataEndOffset),
    description: JSON.parse(Buffer.from(attachment.data).toString()),
  };
}

const { bytes, chunks, headEnd, dataEnd, description } = await smallFile();
const readBytes = (given, options) => readAll(diskWith(given), [PATH], options);
const errorOf = (work) =>
  work.then(
    () => undefined,
    (error) => error,
  );

describe('a damaged file', () => {
  test('cut at any byte, it gives each whole chunk and says that it is cut', async () => {
    const wrong = [];
    for (let size = 0; size < headEnd; size++) {
      const error = await errorOf(readBytes(bytes.subarray(0, size)));
      if (!/ends before its first record/.test(error?.message)) wrong.push(size);
    }
    // Nothing after the last mark is read.
    for (const size of [...range(headEnd, dataEnd + 20), bytes.length - 1]) {
      const records = await readBytes(bytes.subarray(0, size));
      const whole = chunks.filter(({ end }) => end <= size).length;
      const expected = [range(0, Math.min(6, 2 * whole)), size < dataEnd ? ['cut'] : []];
      if (JSON.stringify([countsIn(records), causesIn(records)]) !== JSON.stringify(expected)) wrong.push(size);
    }
    expect(wrong).toEqual([]);
  });

  test('a wrong byte costs at most one chunk, and never silently', async () => {
    const damage = fc.tuple(fc.integer({ min: 0, max: dataEnd }), fc.integer({ min: 1, max: 255 }));
    const property = fc.asyncProperty(damage, async ([at, bits]) => {
      const damaged = Buffer.from(bytes);
      damaged[at] ^= bits;
      const records = await readBytes(damaged).catch((error) => error);
      if (records instanceof RecordingError) return void expect(at).toBeLessThan(headEnd);
      const counts = countsIn(records);
      expect(counts).toEqual(range(0, 6).filter((count) => counts.includes(count)));
      if (at >= headEnd) expect(counts.length).toBeGreaterThanOrEqual(4);
      if (counts.length < 6) expect(causesIn(records)).not.toEqual([]);
    });
    await fc.assert(property, { numRuns: 300, seed: 1 });
  });

  test.each([
    ['zeros in place of a chunk', (copy) => copy.fill(0, chunks[0].end, chunks[1].end), [0, 1, 4, 5], ['damaged']],
    ['zeros to its end, as after a power cut', (copy) => copy.fill(0, chunks[1].end - 9), [0, 1], ['damaged', 'cut']],
    [
      'bytes put in between two chunks',
      (copy) =>
        Buffer.concat([copy.subarray(0, chunks[0].end), Buffer.alloc(600_000, 6), copy.subarray(chunks[0].end)]),
      range(0, 6),
      [],
    ],
    [
      'a chunk twice',
      (copy) => Buffer.concat([copy.subarray(0, chunks[1].end), copy.subarray(chunks[0].end)]),
      range(0, 6),
      [],
    ],
  ])('with %s', async (_, damage, counts, causes) => {
    const records = await readBytes(damage(Buffer.from(bytes)));
    expect(countsIn(records)).toEqual(counts);
    expect(causesIn(records)).toEqual(causes);
  });

  test("what an older file left on the disk is not taken for this one's", async () => {
    const older = await smallFile();
    const records = await readBytes(
      Buffer.concat([bytes.subarray(0, chunks[0].end), older.bytes.subarray(chunks[0].end)]),
    );
    expect(countsIn(records)).toEqual([0, 1]);
  });

  test.each([
    ['"value":2', '"value":x'],
    ['"value":2', '"other":2'],
    ['"main","value":2', '"\\r\\n","value":2'],
  ])('a message with %s changed to %s, and a CRC to match, is the only loss', async (from, to) => {
    const copy = Buffer.from(bytes);
    copy.write(to, copy.indexOf(from));
    copy.writeUInt32LE(crc32(copy.subarray(chunks[1].start + 49, chunks[1].end)), chunks[1].start + 33);
    const records = await readBytes(copy);
    expect(countsIn(records)).toEqual([0, 1, 3, 4, 5]);
    expect(causesIn(records)).toEqual(['damaged']);
  });
});

describe('a file that cannot be read', () => {
  const foreign = new McapRecordBuilder();
  foreign.writeMagic();
  foreign.writeHeader({ profile: 'ros2', library: 'other' });
  const newer = Buffer.from(bytes.toString('latin1').replace(/(version.{4})1/s, '$12'), 'latin1');

  test.each([
    [Buffer.from('name: Demo\n'), 'is not a recording'],
    [foreign.buffer, 'is an MCAP file that tprime did not write'],
    [newer, 'has version 2 of the format'],
    [Buffer.from(bytes).fill(0xff, 9, 17), 'is damaged where it describes itself'],
  ])('is named, with the cause (%#)', async (given, message) => {
    await expect(readBytes(given)).rejects.toThrow(`${PATH} ${message}`);
  });

  test('one that is missing is named', async () => {
    await expect(readAll(new MemoryDisk())).rejects.toThrow(`there is no recording at ${PATH}`);
  });

  const doubling = range(0, 40).map((index) => ({
    kind: 'struct',
    name: 'S',
    fields: [
      ['a', index],
      ['b', index],
    ],
  }));
  const nesting = range(0, 3).map((index) => ({ kind: 'array', name: 'A', element: index, length: 65_536 }));
  const [first] = description.types;
  test.each([
    [{ types: [{ kind: 'array', name: 'A', element: 0, length: 1 }] }, 'there is no type 0'],
    [{ types: [first, ...doubling] }, 'too large or too deep'],
    [{ types: [first, ...nesting] }, 'too large or too deep'],
    [{ types: [{ kind: 'struct', name: 'S', fields: [['__proto__', 0]] }] }, 'types.0.fields.0.0 is not'],
    [{ nodes: ['\u001b[2J'] }, 'nodes.0 is not'],
    [{ channels: 7 }, 'channels is not'],
  ])('a hostile description is refused (%#)', (change, message) => {
    expect(() => parseDescription(Buffer.from(JSON.stringify({ ...description, ...change })))).toThrow(message);
  });
});

describe('choosing', () => {
  test('any span of time gives just its records, with or without a summary', async () => {
    const all = ofKind(await readBytes(bytes), 'telemetry');
    const times = range(-1, 14).map((step) => EPOCH + step * 50_000);
    for (const file of [bytes, bytes.subarray(0, chunks[2].end)]) {
      const recording = await openRecording([PATH], { disk: diskWith(file) });
      for (const [from, to] of times.flatMap((one) => times.map((other) => [one, other]))) {
        const found = [];
        for await (const batch of recording.read({ from, to, kinds: ['telemetry'] }))
          found.push(...batch.filter(({ record }) => record.kind !== 'gap').map(({ at }) => at));
        expect(found).toEqual(all.map(({ at }) => at).filter((at) => at >= from && at <= to));
      }
    }
  });

  test('a late time in a large file with no summary is found by reading little of it', async () => {
    const { disk, clock, write, count } = await recorderOf();
    const text = 'x'.repeat(50_000);
    for (let second = 0; second < 300; second++) {
      write('a.Text', text);
      count();
      await clock.run(1000);
    }
    const large = diskWith(await disk.readFile(PATH));
    const progress = [];
    const choice = { from: EPOCH + 250e6, to: EPOCH + 251e6, names: (name) => name === 'a.Count' };
    const records = await readAll(large, [PATH], { ...choice, onProgress: (passed) => progress.push(passed) });
    expect(records.map(({ value }) => value)).toEqual([250, 251]);
    expect(large.bytesRead).toBeLessThan(3e6);
    expect(progress[0]).toBeGreaterThan(12e6);
  });
});

describe('several files', () => {
  test('nodes that were recorded apart are merged by time', async () => {
    const shared = { disk: new MemoryDisk(), clock: new VirtualTime() };
    const one = await recorderOf({ ...shared, node: 'one', options: { record: '/one.mcap' } });
    const two = await recorderOf({ ...shared, node: 'two', options: { record: '/two.mcap' } });
    for (const recorder of [one, two, two, one, two]) await recorder.countTo(1, 150);
    await Promise.all([one.recorder.close(), two.recorder.close()]);
    const paths = ['/two.mcap', '/one.mcap', '/two.mcap'];
    const records = await readAll(shared.disk, paths, { kinds: ['telemetry'] });
    expect(records.map(({ node }) => node)).toEqual(['one', 'two', 'two', 'one', 'two']);
    expect((await openRecording(paths, shared)).description.nodes).toEqual(['two', 'one']);
  });

  test('a step of the wall clock changes time tags, and neither the order nor a search', async () => {
    const { recorder, disk, clock, countTo } = await recorderOf();
    await countTo(3);
    clock.setWallClock('1999-01-01T00:00Z');
    await countTo(3);
    await recorder.close();
    const records = await readAll(disk, [PATH], { from: EPOCH + 200_000, kinds: ['telemetry'] });
    expect(records.map(({ at }) => (at - EPOCH) / 1000)).toEqual([200, 300, 400, 500]);
    expect(records.map(({ time }) => new Date(time.seconds * 1000).getUTCFullYear())).toEqual([2030, 1999, 1999, 1999]);
  });

  test('a node that starts in 1970 and is then set lines up with the others', async () => {
    const disk = new MemoryDisk();
    const right = await recorderOf({ disk, node: 'right', options: { record: '/right.mcap' } });
    await right.countTo(2, 1000);
    const clock = new VirtualTime();
    clock.setWallClock('1970-01-01T00:00Z');
    const late = await recorderOf({ disk, clock, node: 'late', options: { record: '/late.mcap' } });
    await late.countTo(1, 1000);
    clock.setWallClock('2030-01-01T00:00:01.500Z');
    await late.countTo(1, 1000);
    await Promise.all([right.recorder.close(), late.recorder.close()]);
    const records = await readAll(disk, ['/right.mcap', '/late.mcap'], { kinds: ['telemetry'] });
    expect(records.map(({ node, at }) => `${node} ${(at - EPOCH) / 1000}`)).toEqual([
      'right 0',
      'late 500',
      'right 1000',
      'late 1500',
    ]);
  });

  test('an appended run comes after the first, with its own types, even if the clock went back', async () => {
    const first = await recorderOf();
    await first.countTo(3);
    const second = await recorderOf({
      disk: first.disk,
      channels: { 'a.Count': F32 },
      options: { recordAppend: true },
    });
    second.write('a.Count', 0.5);
    await second.recorder.close();
    const records = await readAll(first.disk);
    expect(records.map(({ value, cause, state }) => value ?? cause ?? state)).toEqual([
      'started',
      0,
      1,
      'cut',
      'started',
      0.5,
      'stopped',
    ]);
    expect(records.map(({ at }) => at)).toEqual(records.map(({ at }) => at).sort((a, b) => a - b));
  });
});
