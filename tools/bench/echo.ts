import { once } from 'node:events';
import { connect } from 'node:net';
import { OVERHEAD_BYTES, writeFrame } from '../../components/framing/fprime/frame.js';
import { Child, freePorts } from './children.js';
import { compared, interleave, requireThat, type Row } from './measure.js';

const CALLS = 200_000;
const DESCRIPTOR_BYTES = 2;

/** The frames of many 16-byte calls to a hub's first port. */
function calls(): Buffer {
  const message = Buffer.alloc(10 + 16);
  message.writeUInt16BE(16, 8);
  const frame = new Uint8Array(OVERHEAD_BYTES + DESCRIPTOR_BYTES + message.length);
  writeFrame(frame, message, message.length, DESCRIPTOR_BYTES);
  return Buffer.alloc(CALLS * frame.length, frame);
}

/** Gives millions of calls a second. */
async function echoRate(port: number, frames: Buffer): Promise<number> {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  const began = performance.now();
  let received = 0;
  socket.write(frames);
  for await (const data of socket as AsyncIterable<Buffer>) {
    requireThat(data.equals(frames.subarray(received, received + data.length)), 'the echo differs');
    received += data.length;
    if (received === frames.length) break;
  }
  requireThat(received === frames.length, 'the echo ended early');
  return CALLS / (performance.now() - began) / 1000;
}

/** A hub beside a loop that does only what the wire format demands. Both are bound by JavaScript. */
export async function measureEcho(): Promise<Row[]> {
  const [hub, loop] = (await freePorts(2)) as [number, number];
  const peers = Object.entries({ hub, loop }).map((args) => new Child('./echo-peer.js', args));
  const frames = calls();
  try {
    await Promise.all(peers.map((peer) => peer.next()));
    const rates = await interleave(11, {
      hub: () => echoRate(hub, frames),
      loop: () => echoRate(loop, frames),
    });
    return [compared('Echo through a hub', 'M/s', rates.hub, 'a bare loop', rates.loop, { atLeast: 0.6 })];
  } finally {
    await Promise.all(peers.map((peer) => peer.end()));
  }
}
