import { BufferSend, FwBuffer, Serial, input, output } from 'tprime';
import { ByteStreamReady, LinkHub } from 'tprime/components';
import { deploy, probe } from '../../../support/deploy.js';
import { hex } from '../../../support/network.js';
import { until } from '../../../support/wait.js';

export const LISTENER = 0;
export const DIALLER = 1;

/**
 * Two hubs wired by hand, `l` and `d`, with `pass(packet, deliver, side)` between them. Calls go from the dialler to the
 * listener, and with `echo` back again. `taken` has those that reached the end of that way.
 */
export async function wiredHubs(config, { pass = (packet, deliver) => deliver(packet), echo = false } = {}) {
  const packets = [[], []];
  const taken = [];
  const into = (side) => (packet) => wire.out.into[side]({ buffer: new FwBuffer(Uint8Array.from(packet)) });
  const from = ({ buffer }, side) => {
    const packet = Buffer.from(buffer.data);
    packets[side].push(packet);
    setImmediate(pass, packet, into(1 - side), side);
  };
  const wire = probe(
    {
      inputs: { from: input.sync(BufferSend, { size: 2 }), take: input.sync(Serial) },
      outputs: {
        into: output(BufferSend, { size: 2 }),
        ready: output(ByteStreamReady, { size: 2 }),
        send: output(Serial),
      },
    },
    { inputs: { from, take: ({ data }) => taken.push(hex(data)) } },
  );
  const there = [{ name: 'x' }];
  const back = echo ? there : [];
  const hub = (role, sends, receives) => ({
    type: LinkHub,
    config: { role, sends, receives, packetBytes: 64, retryMs: 1, ...config },
  });
  const running = await deploy({ wire, l: hub('listener', back, there), d: hub('dialler', there, back) }, [
    ...['l', 'd'].flatMap((name) => [
      `${name}.toBufferDriver -> wire.from`,
      `wire.into -> ${name}.fromBufferDriver`,
      `wire.ready -> ${name}.driverReady`,
    ]),
    'wire.send -> d.serialIn',
    ...(echo ? ['l.serialOut -> l.serialIn', 'd.serialOut -> wire.take'] : ['l.serialOut -> wire.take']),
  ]);
  for (const ready of wire.out.ready) ready();
  await until(() => running.logged('l.LinkUp').length);
  return { ...running, packets, taken, into, send: (data) => wire.out.send({ data: Uint8Array.from(data) }) };
}
