import { BufferSend, Com, FwBuffer, input, output } from 'tprime';
import { ByteStreamRecv, Deframer, FprimeRouter } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { probe } from '../../../support/deploy.js';
import { frame } from '../../../support/network.js';
import { simulateSplit } from '../../../support/split.js';

const ENTRANCES = {
  'the router': {
    type: FprimeRouter,
    port: Com,
    ports: ['dataIn', 'commandOut', 'fileOut'],
    callOf: (data) => ({ data, context: 0 }),
  },
  'a deframer': {
    type: Deframer,
    port: ByteStreamRecv,
    ports: ['framedIn', 'comOut', 'bufferOut'],
    callOf: (data) => ({ buffer: new FwBuffer(frame(data)), status: 'RECV_OK' }),
  },
};

/** Sends 100 file packets to another node, and then a command, all at the pace that is asked for. */
async function uplink({ type, port, ports, callOf }, takeMs, prepare = () => {}) {
  const ground = probe({ outputs: { send: output(port) }, inputs: { command: input.sync(Com) } });
  const store = probe(
    { kind: 'active', inputs: { file: input.async(BufferSend, { depth: 1 }) } },
    ({ clock, stopping }) => ({
      inputs: { file: () => clock.sleep(takeMs, stopping) },
    }),
  );
  const connections = [
    `ground.send -> entrance.${ports[0]}`,
    `entrance.${ports[1]} -> ground.command`,
    `entrance.${ports[2]} -> store.file`,
  ];
  const t = await simulateSplit('across a link', { ground, entrance: { type } }, { store }, connections, {
    link: { windowBytes: 4000 },
  });
  await prepare(t);
  const began = t.now;
  void (async () => {
    for (const descriptor of [...Array(100).fill(3), 0]) {
      await ground.out.send.ready();
      ground.out.send(callOf(Buffer.concat([Buffer.of(0, descriptor)], 1000)));
    }
  })();
  await t.waitFor(() => ground.calls.command.length === 1, { within: '10m' });
  const waitedMs = t.now - began;
  await t.advance('1m');
  return { waitedMs, dropped: t.dropped('away or stuck'), stored: store.calls.file.length };
}

describe.each(Object.keys(ENTRANCES))('behind %s', (name) => {
  test('PAT-16 a file for a slow receiver loses nothing', async () => {
    expect(await uplink(ENTRANCES[name], 2000)).toMatchObject({ dropped: 0, stored: 100 });
  });

  test('PAT-17 a file for a node that is away, or for a receiver that is stuck, is given up so that commands get in', async () => {
    const away = await uplink(ENTRANCES[name], 0, (t) => t.kill('b'));
    expect([away.waitedMs < 1000, away.dropped]).toEqual([true, 96]);
    const stuck = await uplink(ENTRANCES[name], 3_600_000);
    expect([stuck.waitedMs < 11_000, stuck.dropped > 90]).toEqual([true, true]);
  });
});
