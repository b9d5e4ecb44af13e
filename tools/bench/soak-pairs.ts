// Two drivers, or the two nodes of a link, in one process.

import {
  FwBuffer,
  U32,
  bytes,
  createDeployment,
  defineComponent,
  definePort,
  input,
  output,
  type Component,
  type TopologyDefinition,
} from 'tprime';
import { BufferManager, ByteStreamReady, ByteStreamRecv, ByteStreamSend, Disconnect } from 'tprime/components';
import { until } from './soak-media.js';

/** Passes some traffic, and has a connection end and open again. Throws if anything goes wrong. */
export type Round = () => Promise<void>;

/** What each end receives in a round, at least. */
export const MESSAGES = 100;
const MESSAGE_BYTES = 64;
const QUICK_RETRY = { retryMinMs: 1, retryMaxMs: 5 };

export interface DriverEnd {
  readonly type: Component;
  readonly config: object;
  /** What each of its messages must begin with. */
  readonly header?: Uint8Array;
}

interface User {
  readonly send: () => void;
  readonly disconnect: (abort: boolean) => void;
  connections: number;
  received: number;
}

async function driven({ type, config, header = new Uint8Array(0) }: DriverEnd): Promise<User> {
  const buffer = new FwBuffer(Buffer.concat([header], MESSAGE_BYTES));
  let user!: User;
  const User = defineComponent({
    name: 'Soak.User',
    kind: 'passive',
    inputs: { ready: input.sync(ByteStreamReady), recv: input.sync(ByteStreamRecv) },
    outputs: { send: output(ByteStreamSend), disconnect: output(Disconnect) },
  }).implement(({ out }) => {
    user = {
      send: () => void out.send({ buffer }),
      disconnect: (abort) => out.disconnect({ abort }),
      connections: 0,
      received: 0,
    };
    return {
      inputs: {
        ready: () => void user.connections++,
        recv({ buffer }) {
          user.received += buffer.size;
          buffer.release();
        },
      },
    };
  });
  const deployment = await createDeployment({
    name: 'Soak',
    instances: {
      user: { type: User },
      driver: { type, config: { ...QUICK_RETRY, ...config } },
      // So few buffers that one lost at each reopen soon stops the traffic.
      pool: { type: BufferManager, config: { bins: [{ size: 1024, count: 4 }] } },
    },
    connections: [
      'user.send -> driver.send',
      'user.disconnect -> driver.disconnect',
      'driver.ready -> user.ready',
      'driver.recv -> user.recv',
      'driver.allocate -> pool.bufferGetCallee',
    ],
  });
  await deployment.start();
  return user;
}

/** The two ends take turns to disconnect, gracefully and abruptly, with messages on their way. */
export async function driverPair(first: DriverEnd, second: DriverEnd): Promise<Round> {
  const users = [await driven(first), await driven(second)];
  let round = 0;
  return async () => {
    for (const user of users) user.received = 0;
    await until('traffic both ways', () => {
      for (const user of users) for (let i = 0; i < MESSAGES / 4; i++) user.send();
      return users.every(({ received }) => received >= MESSAGES * MESSAGE_BYTES);
    });
    const leaver = users[round % 2]!;
    const { connections } = leaver;
    const abort = round % 4 >= 2;
    round++;
    await until('the driver to open again', () => {
      if (leaver.connections > connections) return true;
      leaver.disconnect(abort);
      return false;
    });
  };
}

const Numbered = definePort('Soak.Numbered', { n: U32, data: bytes(MESSAGE_BYTES) });

interface Caller {
  readonly call: () => void;
  sent: number;
  received: number;
  outOfOrder: number;
}

function caller(callers: Caller[]): Component {
  const data = new Uint8Array(MESSAGE_BYTES);
  return defineComponent({
    name: 'Soak.Caller',
    kind: 'passive',
    inputs: { take: input.sync(Numbered) },
    outputs: { send: output(Numbered) },
  }).implement(({ out }) => {
    const own: Caller = { call: () => out.send({ n: own.sent++, data }), sent: 0, received: 0, outOfOrder: 0 };
    callers.push(own);
    return {
      inputs: {
        take({ n }) {
          if (n !== own.received) own.outOfOrder++;
          own.received++;
        },
      },
    };
  });
}

interface LinkUnderTest {
  /** The key that names its kind, with its settings. */
  readonly kind: object;
  /** Settings of the dialling end's driver, which lead it through a proxy. */
  readonly dialler?: Readonly<Record<string, string | number>>;
  readonly cut: () => unknown;
}

/** The link is cut with calls on their way, and every one must arrive once and in order. */
export async function linkPair({ kind, dialler, cut }: LinkUnderTest): Promise<Round> {
  const callers: Caller[] = [];
  const type = caller(callers);
  const topology: TopologyDefinition = {
    name: 'Soak',
    instances: { near: { type, node: 'a' }, far: { type, node: 'b' } },
    connections: ['near.send -> far.take', 'far.send -> near.take'],
    links: [{ between: ['a', 'b'], heartbeatMs: 20, ...kind }],
  };
  const overrides = (driver: string, config: object): string[] =>
    Object.entries({ ...QUICK_RETRY, ...config }).map(([key, value]) => `${driver}.driver.${key}=${value}`);
  const set = [...overrides('a_to_b', {}), ...overrides('b_to_a', dialler ?? {})];
  for (const node of ['a', 'b']) await (await createDeployment(topology, { node, set })).start();

  function callBothWays(): void {
    for (const each of callers) for (let i = 0; i < MESSAGES / 2; i++) each.call();
  }
  return async () => {
    callBothWays();
    await new Promise(setImmediate);
    await cut();
    callBothWays();
    await until('the calls', () => callers.every(({ sent, received }) => received >= sent));
    if (callers.some(({ outOfOrder }) => outOfOrder > 0)) throw new Error('calls were lost, repeated or out of order');
  };
}
