import { describe, expect, test } from 'vitest';
import { faultsOf, load, wiring } from '../../support/topologies.js';

/** `instances` maps a name to `Type` or `Type@node`. */
function json(instances, connections = [], rest = {}) {
  const entries = Object.entries(instances).map(([name, text]) => {
    const [type, node] = text.split('@');
    return [name, { type: `T.${type}`, node }];
  });
  return { 'main.json': JSON.stringify({ name: 'T', instances: Object.fromEntries(entries), connections, ...rest }) };
}
const tcp = (port, ...between) => ({ between, tcp: { port } });

test('unnumbered connections take the lowest free indices, around the numbered ones', async () => {
  const topology = await load(
    json({ m: 'Mux', r: 'Recorder' }, ['m.fan -> m.lanes', 'm.fan[0] -> m.lanes[0]', 'm.fan -> r.readingIn']),
  );
  expect(wiring(topology)).toEqual(['m.fan[1] -> m.lanes[1]', 'm.fan[0] -> m.lanes[0]', 'm.fan[2] -> r.readingIn']);
});

describe('matched ports', () => {
  const instances = { h: 'Health', a: 'Pinged', b: 'Pinged', c: 'Pinged' };

  test('give each peer one index on both arrays, whatever the order of the connections', async () => {
    const connections = [
      'h.send -> a.ping',
      'h.send -> b.ping',
      'h.send -> c.ping',
      'c.pong -> h.back[0]',
      'b.pong -> h.back',
      'a.pong -> h.back',
    ];
    expect(wiring(await load(json(instances, connections)))).toEqual([
      'h.send[1] -> a.ping',
      'h.send[2] -> b.ping',
      'h.send[0] -> c.ping',
      'c.pong -> h.back[0]',
      'b.pong -> h.back[2]',
      'a.pong -> h.back[1]',
    ]);
  });

  test.each([
    [['h.send -> a.ping'], 'h.send is matched with h.back, but a connects only to the first'],
    [['h.send[0] -> a.ping', 'a.pong -> h.back[1]'], 'but a has the indices 0 and 1'],
  ])('refuse %j', async (connections, fault) => {
    expect(await faultsOf(json(instances, connections))).toEqual([expect.stringContaining(fault)]);
  });
});

describe('patterns', () => {
  const sensors = ['s.reading -> r.readingIn', 't.reading -> r.readingIn'];
  const added = async (instances, connections, rest) =>
    wiring(await load(json(instances, connections, rest))).slice(connections.length);

  test('command wires each instance that has commands, at matched indices', async () => {
    expect(
      await added({ d: 'Dispatcher', s: 'Sensor', t: 'Sensor', r: 'Recorder' }, sensors, {
        patterns: { command: 'd' },
      }),
    ).toEqual([
      'd.send[0] -> s.$cmd',
      's.$cmdReg -> d.register[0]',
      's.$cmdResponse -> d.status',
      'd.send[1] -> t.$cmd',
      't.$cmdReg -> d.register[1]',
      't.$cmdResponse -> d.status',
    ]);
  });

  test('health wires each instance that has a Ping input and output', async () => {
    expect(await added({ h: 'Health', a: 'Pinged', r: 'Recorder' }, [], { patterns: { health: 'h' } })).toEqual([
      'h.send[0] -> a.ping',
      'a.pong -> h.back[0]',
    ]);
  });

  test('leave a port that is wired by hand, and honour a list of clients', async () => {
    const instances = { a: 'Relay', b: 'Relay', c: 'Relay', x: 'Sink', y: 'Sink' };
    const patterns = { event: ['x', { instance: 'y', for: ['b'] }] };
    expect(await added(instances, ['a.$log -> y.logIn'], { patterns })).toEqual([
      'b.$log -> y.logIn',
      'c.$log -> x.logIn',
      'tprime.$log -> x.logIn',
    ]);
  });

  test("prefer the provider on the client's own node, and refuse two there", async () => {
    const rest = { patterns: { event: ['x', 'y'] }, links: [tcp(1, 'one', 'two')] };
    expect(await added({ a: 'Relay@two', x: 'Sink@one', y: 'Sink@two' }, [], rest)).toContain('a.$log -> y.logIn');
    expect(await faultsOf(json({ x: 'Sink', y: 'Sink' }, [], rest))).toEqual([
      expect.stringContaining('has both x and y on the node one'),
    ]);
  });
});

describe('automatic base ids', () => {
  test('depend on the name alone, and never change, since stored parameters are keyed by them', async () => {
    expect((await load(json({ sensor: 'Relay' }))).instance('sensor').baseId).toBe(0x4617b000);
    expect((await load(json({ before: 'Relay', sensor: 'Relay' }))).instance('sensor').baseId).toBe(0x4617b000);
  });

  test('step around chosen ones', async () => {
    const topology = await load(
      'name: T\ninstances: { sensor: { type: T.Relay }, a: { type: T.Relay, baseId: 0x4617b000 } }',
    );
    expect(topology.instance('sensor').baseId).toBe(0x4617b100);
  });
});

describe('nodes', () => {
  const crossing = (node) => wiring(node).filter((text) => /serial(In|Out)/.test(text));

  test('an instance that names none runs on the first node of the first link, or else on main', async () => {
    expect((await load(json({ r: 'Recorder' }, [], { links: [tcp(1, 'flight', 'payload')] }))).instance('r').node).toBe(
      'flight',
    );
    expect((await load(json({ r: 'Recorder' }))).nodes.map(({ name }) => name)).toEqual(['main']);
  });

  test('become ordinary topologies of built-in components, receivers first', async () => {
    const files = json({ s: 'Sensor@payload', r: 'Recorder' }, ['s.reading -> r.readingIn'], {
      links: [tcp(1, 'flight', 'payload')],
    });
    const [flight, payload] = (await load(files)).nodes;
    const types = (node) => node.instances.map(({ component }) => component.definition.spec.name);
    expect(types(flight)).toEqual(
      expect.arrayContaining(['Drv.TcpServer', 'Svc.LinkHub', 'Svc.Framer', 'Svc.Deframer', 'T.Recorder']),
    );
    expect(types(payload)).toEqual(expect.arrayContaining(['Drv.TcpClient', 'Svc.BufferManager', 'T.Sensor']));
    expect(crossing(payload)).toEqual(['s.reading -> payload_to_flight.hub.serialIn[0]']);
    expect(crossing(flight)).toEqual(['flight_to_payload.hub.serialOut[0] -> r.readingIn']);
  });

  test('that share no link are joined through one between them', async () => {
    const files = json({ s: 'Sensor@a', r: 'Recorder@c' }, ['s.reading -> r.readingIn'], {
      links: [tcp(1, 'b', 'a'), tcp(2, 'b', 'c')],
    });
    const { nodes } = await load(files);
    expect(nodes.map(({ name }) => name)).toEqual(['b', 'c', 'a']);
    expect(crossing(nodes[0])).toEqual(['b_to_a.hub.serialOut[0] -> b_to_c.hub.serialIn[0]']);
  });
});

describe('10,000 instances', () => {
  const names = Array.from({ length: 10_000 }, (_, i) => `relay${i}`);
  const instances = Object.fromEntries(names.map((name) => [name, 'Relay']));

  test('in one chain are checked, ordered and given distinct ids', async () => {
    const { nodes } = await load(
      json(
        instances,
        names.slice(1).map((name, i) => `relay${i}.give -> ${name}.take`),
      ),
    );
    expect(nodes[0].instances.slice(1).map(({ name }) => name)).toEqual(names.toReversed());
    expect(new Set(nodes[0].instances.map(({ baseId }) => baseId)).size).toBe(10_001);
  });

  test('with a fault each have every one reported', async () => {
    expect(
      await faultsOf(
        json(
          instances,
          names.map((name) => `${name}.give -> x${name}.take`),
        ),
      ),
    ).toHaveLength(10_000);
  });
});
