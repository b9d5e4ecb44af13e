import { describe, expect, test } from 'vitest';
import { MemoryDisk } from '../../../components/os/disk/memory-disk.js';
import { WIRE_PROFILES } from '../../../config/wire-profiles.js';
import { VirtualTime } from '../../../framework/simulation/virtual-time.js';
import { UsageError } from '../../../tools/launch/usage-error.js';
import { Courier } from '../../../tools/recording/capture/courier.js';
import { Timeline } from '../../../tools/recording/timeline.js';
import { Backlog } from '../../../tools/recording/writer/backlog.js';
import { RecordingWriter } from '../../../tools/recording/writer/writer.js';
import { range } from '../../support/lists.js';
import { deferred } from '../../support/wait.js';
import { EPOCH, PATH, causesIn, countsIn, diskWith, indexed, ofKind, readAll, recorderOf } from './recordings.js';

const SMALL = { recordSize: 64_000, recordTotal: 200_000 };
const LARGE_TEXT = 'x'.repeat(60_000);

/** A simulated disk whose writes wait while `held` is set, and which knows how much would survive a power cut. */
function watchedDisk() {
  const disk = new MemoryDisk();
  const { open } = disk;
  disk.open = async (path, mode) => {
    const file = await open(path, mode);
    return {
      ...file,
      write: async (offset, data) => {
        await disk.held?.promise;
        await file.write(offset, data);
      },
      sync: async () => {
        disk.synced = await disk.readFile(path);
      },
    };
  };
  return disk;
}

/** Writes about a file's worth for each 30. */
async function fill({ write, countTo }, steps) {
  for (let step = 0; step < steps; step++) {
    write('a.Text', 'x'.repeat(1800));
    await countTo(1);
  }
}

test('a power cut at any moment costs less than half a second', async () => {
  const { disk, countTo } = await recorderOf({ disk: watchedDisk() });
  for (let written = 1; written <= 20; written++) {
    await countTo(1);
    const survivors = countsIn(await readAll(diskWith(disk.synced)));
    expect(survivors).toEqual(range(0, Math.max(survivors.length, written - 4)));
  }
});

describe('rotation', () => {
  test('the files stay within their sizes, the oldest go, and each stands alone', async () => {
    const run = await recorderOf({ options: SMALL });
    const { disk } = run;
    await fill(run, 200);
    await run.recorder.close();
    const names = await disk.list('/logs');
    expect(names).toEqual(['run.mcap', expect.stringMatching(/^run\.part-000\d\.mcap$/), expect.anything()]);

    const alone = [];
    for (const name of [...names.slice(1), names[0]]) {
      const bytes = await disk.readFile(`/logs/${name}`);
      expect(bytes.length).toBeLessThanOrEqual(SMALL.recordSize);
      const records = await readAll(diskWith(bytes));
      expect((await indexed(bytes)).messages).toHaveLength(records.length - 1);
      alone.push(...countsIn(records));
    }
    expect(alone).toEqual(range(alone[0], 200));
    for (const paths of [[PATH], names.map((name) => `/logs/${name}`)]) {
      const records = await readAll(disk, paths);
      expect(countsIn(records)).toEqual(alone);
      expect(causesIn(records)).toEqual(['removed']);
    }
    const late = await readAll(disk, [PATH], { from: EPOCH + (alone[0] + 40) * 1e5 });
    expect(countsIn(late)).toEqual(alone.slice(40));
    expect(causesIn(late)).toEqual([]);
  });

  test('a kill between two files leaves a recording that reads', async () => {
    const run = await recorderOf({ options: SMALL });
    await fill(run, 40);
    await run.disk.writeFile(PATH, '');
    const counts = countsIn(await readAll(run.disk));
    expect(counts.length).toBeGreaterThan(20);
    await run.disk.remove(PATH);
    expect(countsIn(await readAll(run.disk))).toEqual(counts);
  });

  test('many short runs do not push the first one out', async () => {
    const disk = new MemoryDisk();
    for (let runs = 0; runs < 12; runs++) {
      const run = await recorderOf({ disk, options: { ...SMALL, recordAppend: true } });
      run.write('a.Count', runs);
      await run.recorder.close();
    }
    expect(countsIn(await readAll(disk))).toEqual(range(0, 12));
  });
});

describe('what is there already', () => {
  test.each([
    [PATH, {}, `${PATH} exists. Add --record-overwrite`],
    ['/logs/run.part-0003.mcap', {}, '/logs/run.part-0003.mcap exists'],
    [PATH, { recordAppend: true }, 'it is not a recording'],
    [`${PATH}/inside`, { recordOverwrite: true }, 'it is not a regular file'],
    ['/logs', { recordOverwrite: true }, 'cannot record'],
    [PATH, { record: '/logs/run.part-0001.mcap' }, 'names like that are kept'],
    [PATH, { recordOverwrite: true, recordSize: 100_000, recordTotal: 150_000 }, 'at least 196KiB'],
  ])('%s is left alone with %o', async (path, options, message) => {
    const disk = new MemoryDisk();
    await disk.writeFile(path, 'precious');
    const error = await recorderOf({ disk, options }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(message);
    expect(Buffer.from(await disk.readFile(path)).toString()).toBe('precious');
  });

  test('overwriting removes the earlier files of that recording, and no others', async () => {
    const disk = new MemoryDisk();
    const others = ['rerun.part-0001.mcap', 'run.20300101.mcap', 'run.part-0001.mcap.bak'];
    for (const name of ['run.mcap', 'run.part-0001.mcap', ...others]) await disk.writeFile(`/logs/${name}`, 'old');
    await recorderOf({ disk, options: { recordOverwrite: true } });
    expect(await disk.list('/logs')).toEqual([...others, 'run.mcap'].sort());
  });
});

describe('a disk in trouble', () => {
  /** More than the backlog holds. */
  async function flood({ write, count, clock }) {
    for (let step = 0; step < 300; step++) {
      write('a.Text', LARGE_TEXT);
      count();
      if (step % 50 === 0) await clock.run(200);
    }
    await clock.run(200);
  }

  async function expectOneCountedGap(run) {
    await run.clock.run(1000);
    run.count();
    await run.recorder.close();
    const records = await readAll(run.disk);
    const [gap, ...others] = ofKind(records, 'gap');
    expect(others).toEqual([]);
    expect(gap).toMatchObject({ node: 'main', cause: 'dropped', count: 601 - ofKind(records, 'telemetry').length });
    const before = countsIn(records.slice(0, records.indexOf(gap)));
    expect(before).toEqual(range(0, before.length));
    expect(countsIn(records)).toEqual([...before, 300]);
    expect(run.warnings.at(-1)).toBe(`the recording lacks ${gap.count} record(s), which could not be written`);
  }

  test('a full one costs a counted gap', async () => {
    const run = await recorderOf();
    run.disk.faults.add('full');
    await flood(run);
    run.disk.faults.clear();
    await expectOneCountedGap(run);
    expect(run.warnings[0]).toMatch(/the recording may have gaps: .*run\.mcap.*the disk is full/);
  });

  test('a slow one costs a counted gap', async () => {
    const run = await recorderOf({ disk: watchedDisk() });
    run.disk.held = deferred();
    await flood(run);
    run.disk.held.resolve();
    await expectOneCountedGap(run);
  });

  test.each(['full', 'ioError'])('a passing fault (%s) at any step of a rotation loses nothing', async (fault) => {
    for (let after = 0; after < 45; after++) {
      const run = await recorderOf({ options: { recordSize: 64_000 } });
      run.write('a.Text', LARGE_TEXT);
      await run.clock.run(200);
      run.disk.faults.add(fault, { after, times: 2 });
      run.write('a.Text', LARGE_TEXT.slice(50_000));
      await run.countTo(8, 400);
      run.disk.faults.clear();
      await run.recorder.close();
      const records = await readAll(run.disk);
      expect([after, countsIn(records), causesIn(records)]).toEqual([after, range(0, 8), []]);
      expect(await run.disk.list('/logs')).toEqual(['run.mcap', 'run.part-0001.mcap']);
    }
  });

  test.each(['full', 'readOnly'])('one that is %s at the start does not stop the run', async (fault) => {
    const disk = new MemoryDisk();
    disk.faults.add(fault);
    const run = await recorderOf({ disk });
    await run.countTo(5);
    disk.faults.clear();
    await run.recorder.close();
    expect(countsIn(await readAll(disk))).toEqual(range(0, 5));
    expect(run.warnings).toHaveLength(1);
  });

  test('one that never answers holds the stop up for 5 s, and the loss is told', async () => {
    const run = await recorderOf({ disk: watchedDisk() });
    run.disk.held = deferred();
    await run.countTo(5);
    await Promise.all([run.recorder.close(), run.clock.run(5000)]);
    expect(run.warnings.at(-1)).toBe('the recording lacks 7 record(s), which could not be written');
    expect(causesIn(await readAll(run.disk))).toEqual(['cut']);
  });

  test('a file that is removed is begun again, and one that is put in its place is left alone', async () => {
    const run = await recorderOf();
    await run.disk.remove(PATH);
    await run.countTo(20);
    expect(run.warnings).toEqual([expect.stringContaining('was removed or replaced')]);
    expect(causesIn(await readAll(run.disk))).toEqual(['removed', 'cut']);
    await run.disk.writeFile(PATH, LARGE_TEXT);
    await run.countTo(20);
    await run.recorder.close();
    expect(await run.disk.list('/logs')).toEqual(['run.mcap']);
    expect(Buffer.from(await run.disk.readFile(PATH)).toString()).toBe(LARGE_TEXT);
  });
});

describe('messages from other processes', () => {
  const batch = (node, at, size = 1) => ({
    topic: `/journal/${node}`,
    node,
    at,
    time: at,
    data: new Uint8Array(size),
    count: 10,
  });

  test('they are sorted, and one that comes too late takes the next place', async () => {
    const disk = new MemoryDisk();
    const clock = new VirtualTime();
    const lists = { instances: [], events: [], channels: [], commands: [], parameters: [], journals: {} };
    const nodes = ['a', 'b'];
    const description = {
      name: 'Test',
      wire: WIRE_PROFILES['fprime-4.1'],
      simulated: false,
      nodes,
      allNodes: nodes,
      ...lists,
    };
    const surroundings = { disk, timers: clock, timeline: new Timeline(clock), sortingMs: 150 };
    const writer = await RecordingWriter.open({ record: PATH }, description, surroundings);
    await clock.run(190);
    writer.add(batch('a', EPOCH + 180_000));
    await clock.run(20);
    writer.add(batch('b', EPOCH + 170_000));
    await clock.run(1000);
    writer.add(batch('b', EPOCH + 175_000));
    await writer.close();
    expect((await readAll(disk)).map(({ node, at }) => `${node} ${(at - EPOCH) / 1000}`)).toEqual([
      'b 170',
      'a 180',
      'b 180',
    ]);
  });

  test('a supervisor that does not read costs a counted gap', async () => {
    const pipe = deferred();
    const sent = [];
    const courier = new Courier((messages) => {
      sent.push(...messages);
      return pipe.promise;
    });
    for (let at = 0; at < 600; at++) courier.add(batch('a', at, 32_000));
    pipe.resolve();
    await courier.drain();
    const kept = sent.length - 1;
    expect(sent.map(({ at }) => at)).toEqual(range(0, kept + 1));
    expect(sent.at(-1)).toMatchObject({ topic: '/gaps', count: 10 * (600 - kept) });
  });

  test('a message that could never fit is the only one that is dropped', () => {
    const backlog = new Backlog(1000);
    backlog.add(batch('a', 1, 2000));
    backlog.add(batch('a', 2));
    expect(backlog.take(Infinity, 1000).map(({ topic }) => topic)).toEqual(['/gaps', '/journal/a']);
  });
});
