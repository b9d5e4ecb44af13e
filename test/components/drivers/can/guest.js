// Runs inside a user-mode Linux guest, which has vcan, against can-utils. Prints a line for each case.

import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { execSync, spawn } from 'node:child_process';
import console from 'node:console';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { createDeployment, defineComponent, input, output } from 'tprime';
import { CanRecv, CanSend, CanTransceiver } from 'tprime/components';
import { driverConformance } from 'tprime/testing';

/** Node takes a tenth of a second to start a program here, so commands that follow each other share a shell. */
const sh = (...commands) => execSync(commands.join(' && '));
const addBuses = (names, mtu = 72) => sh(...names.map((name) => `ip link add ${name} mtu ${mtu} up type vcan`));
const frame = (id, hex, more) => ({
  id,
  extended: false,
  fd: false,
  remote: false,
  data: new Uint8Array(Buffer.from(hex, 'hex')),
  ...more,
});
const cleanups = [];

async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 3000, `never true: ${condition}`);
    await delay(10);
  }
}

/** What candump sees, as `ID#DATA`. */
async function dump(bus, onFrame) {
  // Only on this bus, since an earlier case's candump may still be ending.
  const listeners = () =>
    readFileSync('/proc/net/can/rcvlist_all', 'utf8')
      .split('\n')
      .filter((line) => line.includes(` ${bus} `) && line.includes(' raw')).length;
  const before = listeners();
  const child = spawn('candump', ['-L', '-r', '4000000', bus]);
  createInterface({ input: child.stdout }).on('line', (line) => onFrame(line.split(' ')[2]));
  cleanups.push(() => child.kill());
  await until(() => listeners() > before);
}

async function transceiver(config) {
  const made = { got: [], sent: [], events: [] };
  const client = defineComponent({
    name: 'Test.Client',
    kind: 'passive',
    inputs: { got: input.sync(CanRecv), sent: input.sync(CanRecv) },
    outputs: { send: output(CanSend) },
  }).implement(({ out }) => {
    made.send = out.send;
    return { inputs: { got: (f) => made.got.push(f), sent: (f) => made.sent.push(f) } };
  });
  const deployment = await createDeployment({
    name: 'Can',
    instances: { client: { type: client }, can: { type: CanTransceiver, config: { retryMaxMs: 50, ...config } } },
    connections: ['client.send -> can.frameIn', 'can.frameOut -> client.got', 'can.frameSent -> client.sent'],
  });
  deployment.on('event', ({ name, text }) => made.events.push(`${name}: ${text}`));
  cleanups.push(() => deployment.stop());
  await deployment.start();
  return Object.assign(made, {
    said: (pattern, count = 1) => until(() => made.events.filter((event) => pattern.test(event)).length >= count),
  });
}

const FRAMES = {
  '123#0102': frame(0x123, '0102'),
  '7FF#': frame(0x7ff, ''),
  '1ABCDEF0#1122334455667788': frame(0x1abcdef0, '1122334455667788', { extended: true }),
  '321#R2': frame(0x321, '0000', { remote: true }),
  [`042##1${'AB'.repeat(64)}`]: frame(0x42, 'ab'.repeat(64), { fd: true }),
};

const CASES = {
  async 'CAN-1 standard, extended, remote and FD frames reach can-utils, and each send is confirmed'(bus) {
    const seen = [];
    await dump(bus, (text) => seen.push(text.replace('##5', '##1')));
    const { send, sent, got } = await transceiver({ interface: bus, filters: [{ id: 1 }] });
    for (const each of Object.values(FRAMES)) assert.equal(send(each), 'SEND_OK');
    await until(() => seen.length === 5 && sent.length === 5);
    assert.deepEqual([seen, sent, got], [Object.keys(FRAMES), Object.values(FRAMES), []]);
  },

  async 'CAN-2 the same frames come from can-utils, and filters choose among them'(bus) {
    const all = await transceiver({ interface: bus });
    const some = await transceiver({
      interface: bus,
      filters: [{ id: 0x120, mask: 0x7f0, extended: false }, { id: 0x42 }],
    });
    sh(...Object.keys(FRAMES).map((text) => `cansend ${bus} ${text}`));
    await until(() => all.got.length === 5 && some.got.length === 2);
    assert.deepEqual([all.got, some.got.map(({ id }) => id)], [Object.values(FRAMES), [0x123, 0x42]]);
  },

  async 'CAN-3 error frames and bus-off are events'(bus) {
    const { said, got } = await transceiver({ interface: bus });
    sh(...['028', '040', '100'].map((classes) => `cansend ${bus} 20000${classes}#0000000000000000`));
    for (const pattern of [/ErrorFrame.*protocol violation, no acknowledgement/, /BusOff/, /Restarted/])
      await said(pattern);
    assert.deepEqual(got, []);
  },

  async 'CAN-4 the send queue is bounded, and a frame that cannot exist is refused'(bus) {
    const { send, sent, said } = await transceiver({ interface: bus, sendQueueDepth: 4 });
    assert.deepEqual(
      [0, 1, 2, 3, 4].map((id) => send(frame(id, ''))),
      [...Array(4).fill('SEND_OK'), 'SEND_RETRY'],
    );
    await until(() => sent.length === 4);
    for (const bad of [frame(0x800, ''), frame(1, '00'.repeat(9)), frame(1, '00'.repeat(9), { fd: true })])
      assert.equal(send(bad), 'SEND_ERROR');
    await said(/does not fit 11 bits/);
    addBuses(['classic'], 16);
    const old = await transceiver({ interface: 'classic' });
    old.send(frame(1, '00', { fd: true }));
    await old.said(/FD needs mtu 72/);
  },

  async 'CAN-5 it waits for an interface that is absent or down, and opens it again'() {
    const { said, send, sent } = await transceiver({ interface: 'late' });
    await said(/OpenError.*no such CAN interface/);
    addBuses(['late']);
    await said(/Opened/);
    sh('ip link set late down');
    await said(/OpenError.*the interface is down/);
    assert.equal(send(frame(1, '')), 'SEND_ERROR');
    sh('ip link set late up');
    await said(/Opened/, 2);
    send(frame(1, ''));
    await until(() => sent.length === 1);
  },

  async 'CAN-6 a flood that overruns the buffers is counted exactly, with more transceivers than Node has threads'(
    bus,
  ) {
    for (let i = 0; i < 6; i++) await transceiver({ interface: bus, filters: [] });
    const { got, events } = await transceiver({ interface: bus });
    sh(`cangen ${bus} -g 0 -n 5000 -I 100 -L 1`);
    await until(() => got.length > 0);
    sh(`cansend ${bus} 200#`);
    const dropped = () => events.reduce((sum, event) => sum + Number(/dropped (\d+) frame/.exec(event)?.[1] ?? 0), 0);
    await until(() => got.length + dropped() >= 5000);
    assert.ok(dropped() > 0 && got.length + dropped() <= 5001);
  },
};

/** Plays logs of frames, one at a time. A shell starts canplayer much sooner than Node does. */
const player = spawn('sh', { stdio: ['pipe', 'pipe', 'inherit'] });
function play(log, onPlayed) {
  player.stdout.once('data', () => onPlayed());
  player.stdin.write(`printf '${log}' | canplayer -t -g 0; echo played\n`);
}

let bus;
const conformance = driverConformance({
  type: CanTransceiver,
  connectionless: true,
  setup: () => ({
    config: { interface: bus, stream: { sendId: 1, recvId: 2, fd: true } },
    async connect() {
      const write = (data, _, done) => {
        const sends = [];
        for (let at = 0, size; at < data.length; at += size) {
          size = [64, 32, 8, 4, 1].find((length) => at + length <= data.length);
          sends.push(`(0.000000) ${bus} 002##0${data.toString('hex', at, at + size)}\n`);
        }
        play(sends.join(''), done);
      };
      const stream = new Duplex({ read() {}, write });
      await dump(bus, (text) => text.startsWith('001#') && stream.push(Buffer.from(text.slice(6), 'hex')));
      return stream;
    },
  }),
});

const cases = [...Object.entries(CASES), ...conformance.map((each) => [each.name, each.run])];
const buses = cases.map((_, number) => `bus${number}`);
addBuses(buses);

for (const [number, [name, run]] of cases.entries()) {
  bus = buses[number];
  const failure = await run(bus).catch((error) => error);
  for (const cleanUp of cleanups.splice(0)) await cleanUp();
  console.log(failure ? `FAILED ${name}\n${failure.stack}` : `PASSED ${name}`);
}
player.stdin.end();
