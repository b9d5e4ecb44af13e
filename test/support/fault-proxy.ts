import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { listen, udpPeer } from './network.js';
import { devicePath, plug } from './pty.js';

export function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Drops, duplicates, reorders and corrupts chunks, each with the chance `rate`, and cuts at intervals of bytes. */
function mangler({ rate, cuts, bytesPerCut, seed = 1 }, cut) {
  const random = seeded(seed);
  const counts = { cuts: 0, dropped: 0, duplicated: 0, reordered: 0, corrupted: 0 };
  let sinceCut = 0;
  const pipe = (write) => {
    let late;
    return (chunk) => {
      const fate = ['dropped', 'duplicated', 'reordered', 'corrupted'][Math.floor(random() / rate)];
      if (fate) counts[fate]++;
      if (fate === 'corrupted' && chunk.length > 0) chunk[Math.floor(random() * chunk.length)] ^= 1 << (random() * 8);
      if (fate === 'reordered' && !late) return void (late = chunk);
      if (fate !== 'dropped') write(chunk);
      if (fate === 'duplicated') write(chunk);
      if (late) write(late);
      late = undefined;
      if ((sinceCut += chunk.length) < bytesPerCut || counts.cuts >= cuts) return;
      sinceCut = 0;
      counts.cuts++;
      cut();
    };
  };
  return { counts, pipe };
}

/** Each gives the `link` settings that route a link through it, and its `counts`. */
export const FAULT_PROXIES = {
  async tcp(port, faults) {
    const open = new Set();
    const { counts, pipe } = mangler(faults, () => open.forEach((socket) => socket.destroy()));
    const proxy = await listen(0, (near) => {
      const far = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
      for (const [from, to] of [
        [near.removeAllListeners('data'), far],
        [far, near],
      ]) {
        open.add(from);
        from
          .on(
            'data',
            pipe((chunk) => to.write(chunk)),
          )
          .on('close', () => {
            open.delete(from);
            to.destroy();
          });
      }
    });
    onTestFinished(() => open.forEach((socket) => socket.destroy()));
    return { counts, link: { port: proxy.port, listen: { port } } };
  },

  async udp(port, faults) {
    const near = await udpPeer();
    const far = await udpPeer();
    let dialler = undefined;
    let deafUntil = 0;
    const { counts, pipe } = mangler(faults, () => (deafUntil = performance.now() + 50));
    const towards = (peer, to) => pipe((data) => performance.now() > deafUntil && peer.send(data, to()));
    near.socket.removeAllListeners('message').on('message', (_, from) => (dialler = from.port));
    near.socket.on(
      'message',
      towards(far, () => port),
    );
    far.socket.removeAllListeners('message').on(
      'message',
      towards(near, () => dialler),
    );
    return { counts, link: { port: near.port, listen: { port } } };
  },

  /** A cut unplugs one of the two ptys. */
  async uart(_, faults) {
    const devices = [devicePath(), devicePath()];
    const lines = [];
    const { counts, pipe } = mangler(faults, () => lines[counts.cuts % 2].destroy());
    let finished = false;
    const attach = async (side) => {
      lines[side] = await plug(devices[side]);
      lines[side].on(
        'data',
        pipe((chunk) => lines[1 - side]?.writable && lines[1 - side].write(chunk)),
      );
      lines[side].once('close', () => finished || attach(side));
    };
    await Promise.all([attach(0), attach(1)]);
    onTestFinished(() => void (finished = true));
    return { counts, link: { device: devices, baud: 921_600 } };
  },
};
