import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FwBuffer } from '../../../framework/index.js';
import { Bench, POOL, type DriverUnderTest } from './bench.js';

/** One test that `driverConformance` gives. */
export interface ConformanceCase {
  readonly name: string;
  /** Rejects if the driver does not conform. */
  readonly run: () => Promise<void>;
}

type Cases = Readonly<Record<string, (bench: Bench) => Promise<void>>>;

const PIECE = 1000;
/** Far more than any system buffers between two sockets. */
const UNBOUNDED_BYTES = 256 * 1024 * 1024;
/** A driver that has had no room for more turns of the event loop than this is full. */
const FULL_TURNS = 20;

/** Bytes that differ by position, so that any loss or swap shows. */
function pattern(length: number, from = 0): Buffer {
  const bytes = Buffer.alloc(length);
  for (let i = 0; i < length; i++) bytes[i] = Math.imul(from + i, 0x9e3779b1) >>> 24;
  return bytes;
}

function assertPattern(chunks: Buffer[], length: number): void {
  assert.ok(Buffer.concat(chunks).equals(pattern(length)), 'The bytes that arrived are not those sent, in order');
}

/** Sends until the driver refuses, and returns how many bytes it took. */
async function fill(bench: Bench): Promise<number> {
  let sent = 0;
  let turnsWithoutRoom = 0;
  while (sent < UNBOUNDED_BYTES) {
    const status = bench.send(pattern(PIECE, sent));
    if (status === 'SEND_OK') {
      sent += PIECE;
      turnsWithoutRoom = 0;
      continue;
    }
    assert.equal(status, 'SEND_RETRY');
    if (turnsWithoutRoom > FULL_TURNS) return sent;
    turnsWithoutRoom++;
    await nextTurn();
  }
  assert.fail('send never returned SEND_RETRY, so its memory has no bound');
}

const EVERY_DRIVER: Cases = {
  async 'DRV-1 sends arrive whole and in order, and the caller keeps its buffer'(bench) {
    const { chunks, bytes } = await bench.connect();
    const buffer = new FwBuffer(Buffer.concat([bench.header, new Uint8Array(100)]));
    for (let i = 0; i < 50; i++) {
      buffer.data.set(pattern(100, i * 100), bench.header.length);
      assert.equal(bench.port({ buffer }), 'SEND_OK');
      assert.ok(buffer.valid, "The driver released the caller's buffer");
    }
    buffer.data.fill(0);
    await bench.until('5000 bytes at the peer', () => bytes() >= 5000);
    assertPattern(chunks, 5000);
  },

  async "DRV-2 received bytes arrive in order in the pool's buffers, which go back to it"(bench) {
    const { peer } = await bench.connect();
    bench.hoarding = true;
    peer.write(pattern(100));
    await bench.until('100 bytes on recv', () => bench.receivedBytes >= 100);
    assert.equal(bench.buffersInUse, bench.hoard.length);
    bench.resume();
    assertPattern(bench.received, 100);
    assert.deepEqual({ buffersInUse: bench.buffersInUse, readies: bench.readies }, { buffersInUse: 0, readies: 1 });
  },

  async 'DRV-3 with the pool empty it waits, and loses nothing'(bench) {
    const { peer } = await bench.connect();
    bench.hoarding = true;
    for (let i = 0; i < 40; i++) peer.write(pattern(PIECE, i * PIECE));
    await bench.until('the pool to run out', () => bench.hoard.length === POOL.count);
    await nextTurn();
    bench.resume();
    await bench.until('the rest on recv', () => bench.receivedBytes >= 40 * PIECE);
    assertPattern(bench.received, 40 * PIECE);
  },

  async 'DRV-4 it waits for a receiver that has no room'(bench) {
    const { peer, bytes } = await bench.connect();
    bench.accepting = false;
    peer.write(pattern(100));
    // Round trips the other way give those bytes the time to reach the driver.
    for (let sent = 1; sent <= 10; sent++) {
      bench.send(pattern(1));
      await bench.until('a byte at the peer', () => bytes() >= sent);
    }
    assert.equal(bench.receivedBytes, 0, 'recv was called while it was not writable');
    bench.resume();
    await bench.until('100 bytes on recv', () => bench.receivedBytes >= 100);
  },

  async 'DRV-5 a stop sends what was accepted'(bench) {
    const { chunks, bytes } = await bench.connect();
    assert.equal(bench.send(pattern(PIECE)), 'SEND_OK');
    assert.deepEqual(await bench.deployment.stop(), { ok: true });
    await bench.until('the last send at the peer', () => bytes() >= PIECE);
    assertPattern(chunks, PIECE);
    assert.equal(bench.send(pattern(1)), 'SEND_ERROR');
  },

  async 'DRV-6 a stop is clean if the peer never came'(bench) {
    assert.deepEqual(await bench.deployment.stop(), { ok: true });
  },
};

const STREAMS: Cases = {
  async 'DRV-7 with the peer away a send fails at once, and is never sent later'(bench) {
    assert.equal(bench.port.writable, false);
    assert.equal(bench.send(Buffer.from('stale')), 'SEND_ERROR');
    const { chunks, bytes } = await bench.connect();
    assert.equal(bench.send(pattern(10)), 'SEND_OK');
    await bench.until('10 bytes at the peer', () => bytes() >= 10);
    assertPattern(chunks, 10);
  },

  async 'DRV-8 a peer that stops reading gives SEND_RETRY, and later gets every byte'(bench) {
    const { peer, chunks, bytes } = await bench.connect();
    peer.pause();
    const sent = await fill(bench);
    assert.equal(bench.port.writable, false);
    peer.resume();
    await bench.until(`${sent} bytes at the peer`, () => bytes() >= sent && bench.port.writable);
    assertPattern(chunks, sent);
  },

  async 'DRV-9 a lost connection gives one RECV_ERROR, and the next starts clean with one ready'(bench) {
    const first = await bench.connect();
    first.peer.pause();
    await fill(bench);
    first.peer.destroy();
    await bench.until('RECV_ERROR on recv', () => bench.ends > 0);
    const { chunks, bytes } = await bench.connect();
    assert.equal(bench.send(pattern(10)), 'SEND_OK');
    await bench.until('10 bytes at the peer', () => bytes() >= 10);
    assertPattern(chunks, 10);
    assert.deepEqual({ readies: bench.readies, ends: bench.ends }, { readies: 2, ends: 1 });
    await bench.until('the unsent bytes to be reported', () =>
      bench.events.some(({ name }) => name === 'tprime.Dropped'),
    );
  },

  async 'DRV-10 a stop ends in time although the peer is not reading'(bench) {
    const { peer } = await bench.connect();
    peer.pause();
    await fill(bench);
    assert.deepEqual(await bench.deployment.stop(), { ok: true });
  },
};

const MESSAGES: Cases = {
  async 'DRV-11 each message keeps its boundaries, both ways'(bench) {
    const { peer, chunks } = await bench.connect();
    const messages = [1, 700, 2, 1000].map((length) => pattern(length));
    for (const message of messages) {
      bench.send(message);
      peer.write(message);
    }
    await bench.until('4 messages each way', () => Math.min(chunks.length, bench.received.length) >= messages.length);
    assert.deepEqual({ sent: chunks, received: bench.received }, { sent: messages, received: messages });
  },
};

function casesFor({ messages, connectionless }: DriverUnderTest): Cases {
  if (messages) return { ...EVERY_DRIVER, ...MESSAGES };
  return connectionless ? EVERY_DRIVER : { ...EVERY_DRIVER, ...STREAMS };
}

/** The cases that every ByteStreamDriverModel driver has to pass. Give each to your test runner. */
export function driverConformance(driver: DriverUnderTest): ConformanceCase[] {
  return Object.entries(casesFor(driver)).map(([name, check]) => ({
    name,
    async run() {
      const bench = new Bench(driver, await driver.setup());
      try {
        await bench.start();
        await check(bench);
        const failures = bench.events.filter(({ name }) => /^(tprime\.HandlerFailed|pool\.BadReturn)$/.test(name));
        const texts = failures.map(({ text }) => text);
        assert.deepEqual(texts, []);
      } finally {
        await bench.dispose();
      }
    },
  }));
}
