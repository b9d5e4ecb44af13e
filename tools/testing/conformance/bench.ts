import type { Duplex } from 'node:stream';
import {
  BufferManager,
  ByteStreamReady,
  ByteStreamRecv,
  ByteStreamSend,
  type SendStatus,
} from '../../../components/index.js';
import {
  BufferSend,
  FwBuffer,
  Sched,
  defineComponent,
  input,
  output,
  type Component,
  type Context,
  type Deployment,
  type EventRecord,
} from '../../../framework/index.js';
import { createDeployment } from '../../launch/create-deployment.js';
import { realTime } from '../test-time.js';

/** The far end of one case. */
export interface DriverFixture {
  /** The driver's configuration. */
  readonly config: unknown;
  /**
   * Brings the far end up, and resolves to its side of the connection. Until the first call the far end is away,
   * and destroying the stream takes it away again. With `messages`, each chunk of the stream is one message.
   */
  connect(): Duplex | Promise<Duplex>;
  dispose?(): unknown;
}

/** A driver, and how `driverConformance` can make the far end of its connection. */
export interface DriverUnderTest {
  readonly type: Component;
  /** Called once for each case. */
  setup(): DriverFixture | Promise<DriverFixture>;
  /** It keeps boundaries, as UDP does, and cannot tell if its peer is there or make it wait. */
  readonly messages?: boolean;
  /** It is a stream, but like UDP it cannot tell if its peer is there or make it wait. */
  readonly connectionless?: boolean;
  /** What the driver needs in front of each message, such as an address. As many bytes are taken off what it receives. */
  readonly header?: Uint8Array;
  /** The limit on each wait. Default: 20,000. */
  readonly timeoutMs?: number;
}

const Client = defineComponent({
  name: 'Conformance.Client',
  kind: 'passive',
  inputs: { ready: input.sync(ByteStreamReady), recv: input.sync(ByteStreamRecv) },
  outputs: { send: output(ByteStreamSend), giveBack: output(BufferSend), poll: output(Sched) },
});

export const POOL = { size: 2048, count: 4 };

/** A driver wired to a small pool and to a client that records what it is given. */
export class Bench {
  readies = 0;
  ends = 0;
  receivedBytes = 0;
  /** While true, the client keeps the buffers that it gets. */
  hoarding = false;
  /** While false, the client's `recv` has no room. */
  accepting = true;
  readonly received: Buffer[] = [];
  readonly hoard: FwBuffer[] = [];
  readonly events: EventRecord[] = [];
  deployment!: Deployment;
  #context!: Context<typeof Client.spec>;
  #inUse = 0;
  readonly #peers: Duplex[] = [];

  constructor(
    private readonly driver: DriverUnderTest,
    private readonly fixture: DriverFixture,
  ) {}

  async start(): Promise<void> {
    const client = Client.implement((context) => {
      this.#context = context;
      return {
        inputs: { ready: () => this.readies++, recv: ({ buffer, status }) => this.#receive(buffer, status) },
        hasRoom: { recv: () => this.accepting },
      };
    });
    this.deployment = await createDeployment({
      name: 'Conformance',
      instances: {
        driver: { type: this.driver.type, config: this.fixture.config },
        pool: { type: BufferManager, config: { bins: [POOL] } },
        client: { type: client },
      },
      connections: [
        'client.send -> driver.send',
        'client.giveBack -> driver.recvReturnIn',
        'client.poll -> pool.schedIn',
        'driver.ready -> client.ready',
        'driver.recv -> client.recv',
        'driver.allocate -> pool.bufferGetCallee',
        'driver.deallocate -> pool.bufferSendIn',
      ],
    });
    this.deployment.on('event', (event) => this.events.push(event));
    this.deployment.on('telemetry', ({ name, value }) => {
      if (name === 'pool.CurrBuffs') this.#inUse = value as number;
    });
    await this.deployment.start();
  }

  #receive(buffer: FwBuffer, status: string): void {
    const data = buffer.data.subarray(this.header.length);
    if (status === 'RECV_OK') this.received.push(Buffer.from(data));
    else this.ends++;
    this.receivedBytes += data.length;
    this.hoard.push(buffer);
    if (!this.hoarding) this.resume();
  }

  /** Hands back every buffer, and accepts more. */
  resume(): void {
    this.hoarding = false;
    this.accepting = true;
    for (const buffer of this.hoard.splice(0)) this.#context.out.giveBack({ buffer });
    this.#context.signalRoom();
  }

  get header(): Uint8Array {
    return this.driver.header ?? new Uint8Array(0);
  }

  get port(): Context<typeof Client.spec>['out']['send'] {
    return this.#context.out.send;
  }

  send(data: Uint8Array): SendStatus {
    return this.port({ buffer: new FwBuffer(Buffer.concat([this.header, data])) });
  }

  get buffersInUse(): number {
    this.#context.out.poll({ context: 0 });
    return this.#inUse;
  }

  /** The far end, once the driver is ready for it, and the chunks that it has been sent. */
  async connect(): Promise<{ peer: Duplex; chunks: Buffer[]; bytes: () => number }> {
    const peer = await this.fixture.connect();
    const count = this.#peers.push(peer);
    const chunks: Buffer[] = [];
    let bytes = 0;
    peer
      .on('error', () => undefined)
      .on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        bytes += chunk.length;
      });
    await this.until(`a call on ready for connection ${count}`, () => this.readies >= count);
    return { peer, chunks, bytes: () => bytes };
  }

  async until(what: string, condition: () => boolean): Promise<void> {
    const { timeoutMs = 20_000 } = this.driver;
    if (await realTime().run(timeoutMs, condition)) return;
    const events = this.events.slice(-5).map(({ name, text }) => `\n  ${name}: ${text}`);
    throw new Error(`Waited ${timeoutMs} ms for ${what}.${events.join('')}`);
  }

  async dispose(): Promise<void> {
    await (this.deployment as Deployment | undefined)?.stop();
    for (const peer of this.#peers) peer.destroy();
    await this.fixture.dispose?.();
  }
}
