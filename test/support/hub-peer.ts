import { FwBuffer, input, output } from 'tprime';
import { ByteStreamRecv, ByteStreamSend } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { probe, topologyOf } from './deploy.js';
import { word } from './ground.js';
import { fromHex, hex } from './network.js';

/** A hub message in hexadecimal, built without the code under test. */
export const message = (type, port, payload, sizeBytes = 2) =>
  word(type) + word(port) + word(payload.length / 2, sizeBytes) + payload;

export const TIME = { base: 2, context: 0, seconds: 100, microseconds: 5 };
export const TIME_HEX = `000200${word(100)}${word(5)}`;

const PORT = 50_500;
const DRIVERS = {
  tcp: [
    { type: 'Drv.TcpClient', config: { port: PORT } },
    { type: 'Drv.TcpServer', config: { port: PORT, recvBufferSize: 65_536 } },
  ],
  udp: [
    { type: 'Drv.Udp', config: { recv: { port: PORT + 1 }, send: { host: '127.0.0.1', port: PORT } } },
    { type: 'Drv.Udp', config: { recv: { port: PORT }, send: { host: '127.0.0.1', port: PORT + 1 } } },
  ],
};

/**
 * A simulated hub on the node `own`, and on the node `cpp` a bare driver that stands for a C++ deployment. `a` sends on
 * each of `ports` and receives from each. `reads` has what each of the peer's reads gave, and when.
 */
export async function hubAndPeer({ transport = 'datagram', hub = {}, ports = {}, connections = [], nodes, ...rest }) {
  const each = (declare) => Object.fromEntries(Object.entries(ports).map(([name, port]) => [name, declare(port)]));
  const a = probe({ inputs: each(input.sync), outputs: each((port) => output(port, { optional: true })) });
  const reads = [];
  const peer = probe(
    { inputs: { recv: input.sync(ByteStreamRecv) }, outputs: { send: output(ByteStreamSend) } },
    {
      inputs: {
        recv({ buffer, status }) {
          if (status === 'RECV_OK') reads.push({ at: t.now, hex: hex(buffer.data) });
        },
      },
    },
  );
  const [driver, peerDriver] = DRIVERS[transport === 'datagram' ? 'udp' : 'tcp'];
  const instances = {
    peer: { type: peer.type, node: 'cpp' },
    a: { type: a.type, node: 'own' },
    driver: { ...driver, node: 'own' },
    peerDriver: { ...peerDriver, node: 'cpp' },
  };
  const wiring = [...connections, 'peerDriver.recv -> peer.recv', 'peer.send -> peerDriver.send'];
  const include = [{ file: `tprime:hub/${transport}`, node: 'own', config: { hub } }];
  const t = await testTopology(topologyOf(instances, wiring, { include, ...rest }), { nodes: nodes ?? ['cpp', 'own'] });
  await t.advance(100);

  return {
    t,
    a,
    reads,
    async peerSends(text) {
      peer.out.send({ buffer: new FwBuffer(fromHex(text)) });
      await t.advance(20);
    },
    faults: () => t.eventsOf('hub.Fault').map(({ text }) => text),
    /** How many have been dropped for that reason. */
    dropped: (reason) =>
      t
        .eventsOf('tprime.Dropped')
        .filter(({ args }) => args.reason.includes(reason))
        .reduce((sum, { args }) => sum + Number(args.count), 0),
  };
}

const integer = (name) => ({ name, kind: 'integer', size: Number(name.slice(1)), signed: false });
const alias = (qualifiedName, name) => ({
  kind: 'alias',
  qualifiedName,
  type: integer(name),
  underlyingType: integer(name),
});

/** The dictionary of a small C++ deployment, with `widths` such as `{ FwSizeStoreType: 'U32' }`. */
export function peerDictionary(widths = {}, { version = 'v4.1.0', constants = {} } = {}) {
  const text = { name: 'reason', type: { name: 'string', kind: 'string', size: 8 } };
  return JSON.stringify({
    metadata: { deploymentName: 'Obc', frameworkVersion: version, dictionarySpecVersion: '1.0.0' },
    typeDefinitions: Object.entries(widths).map(([name, type]) => alias(name, type)),
    constants: Object.entries(constants).map(([qualifiedName, value]) => ({ kind: 'constant', qualifiedName, value })),
    commands: [],
    events: [
      { name: 'Obc.power.Tripped', id: 0x500, severity: 'WARNING_HI', format: 'Tripped at {}', formalParams: [text] },
      { name: 'Obc.power.Lost', id: 0x501, severity: 'FATAL', format: 'Power is lost', formalParams: [] },
    ],
    telemetryChannels: [{ name: 'Obc.power.Bus', id: 0x500, type: integer('U16'), format: '{} mV' }],
  });
}
