import { codecOf, encode } from '../../../framework/codec/codec.js';
import { isSerial } from '../../../framework/component/port.js';
import type { ComponentSpec } from '../../../framework/component/spec.js';
import {
  BufferGet,
  DpSend,
  FwBuffer,
  PrmGet,
  PrmSet,
  RequestError,
  defineComponent,
  input,
  output,
  type BufferPool,
  type Component,
  type Output,
  type Port,
  type TopologyDefinition,
  type WireProfile,
} from '../../../framework/index.js';
import { buffersIn } from '../../../framework/runtime/buffers-in.js';
import { Refusal } from '../../../framework/runtime/requests/job.js';
import { snapshot } from '../../../framework/runtime/snapshot.js';
import { childOf } from '../../../framework/topology/input/field.js';
import { append, type Call } from '../history.js';
import type { ComponentTestOptions } from './types.js';

export const UNIT = 'unit';
/** The output through which a component sends its data products. */
const PRODUCTS = '$productSend';

type Stub = (args: unknown, portNum: number) => unknown;
type Sender = Output<Record<string, unknown>, unknown>;

/** A stub that throws a RequestError gives the component that reason. */
async function replyOf(stub: () => unknown): Promise<unknown> {
  try {
    return await stub();
  } catch (error) {
    throw error instanceof RequestError ? new Refusal(error.reason, error.message) : error;
  }
}

/** The test's side of a component: an output for each of its inputs, and an input for each of its outputs. */
export class Counterpart {
  readonly calls: Record<string, Call[]> = {};
  readonly stubs: Record<string, Stub | undefined>;
  readonly full = new Set<string>();
  buffersOut = 0;
  senders!: Readonly<Record<string, readonly Sender[]>>;
  signalRoom!: () => void;
  readonly #pool: BufferPool;

  constructor(
    private readonly unit: Component,
    private readonly options: ComponentTestOptions<ComponentSpec>,
    onFault: (fault: string) => void,
  ) {
    this.stubs = { ...options.stubs };
    this.#pool = { reclaim: () => this.buffersOut--, releasedTwice: () => onFault('a buffer was released twice') };
  }

  lend(bytes: Uint8Array): FwBuffer {
    this.buffersOut++;
    return new FwBuffer(bytes, bytes.length, this.#pool);
  }

  /** The component and this counterpart, with every port of the one connected to the other. */
  topology(): TopologyDefinition {
    const { config, queueDepth, wire } = this.options;
    return {
      name: this.unit.definition.spec.name,
      wire,
      instances: { [UNIT]: { type: this.unit, baseId: 0, config, queueDepth }, test: { type: this.#component() } },
      connections: this.#connections(),
      patterns: { param: 'test' },
    };
  }

  #component(): Component {
    const { spec } = this.unit.definition;
    const inputs = Object.entries(spec.inputs ?? {});
    const outputs = Object.entries(spec.outputs ?? {});
    return defineComponent({
      name: 'Test.Counterpart',
      kind: 'passive',
      runLevel: -99,
      inputs: {
        ...Object.fromEntries(outputs.map(([name, { port }]) => [`from_${name}`, input.sync(port, { size: 'auto' })])),
        getPrm: input.sync(PrmGet),
        setPrm: input.sync(PrmSet),
        takeProduct: input.sync(DpSend),
      },
      outputs: Object.fromEntries(
        inputs.map(([name, { port }]) => [name, output(port, { size: 'auto', optional: true })]),
      ),
    }).implement(({ out, signalRoom, wire }) => {
      this.senders = out;
      this.signalRoom = signalRoom;
      return {
        inputs: {
          ...Object.fromEntries(outputs.map(([name, { port }]) => [`from_${name}`, this.#recorder(name, port)])),
          getPrm: ({ id }) => this.#storedParameter(id, wire),
          setPrm: () => undefined,
          takeProduct: ({ buffer }) => buffer.release(),
        },
        hasRoom: {
          ...Object.fromEntries(outputs.map(([name]) => [`from_${name}`, () => !this.full.has(name)])),
          takeProduct: () => !this.full.has(PRODUCTS),
        },
      };
    });
  }

  #connections(): string[] {
    const { spec, dictionary } = this.unit.definition;
    const unconnected = (this.options.unconnected ?? []) as string[];
    const wired = Object.entries(spec.outputs ?? {}).filter(([name]) => !unconnected.includes(name));
    const isProducer = Object.keys(dictionary.containers).length > 0;
    const indices = (name: string, size: unknown): number[] =>
      Array.from({ length: this.#sizeOf(name, size) }, (_, index) => index);
    return [
      ...Object.entries(spec.inputs ?? {}).flatMap(([name, { options }]) =>
        indices(name, options.size).map((i) => `test.${name}[${i}] -> ${UNIT}.${name}[${i}]`),
      ),
      ...wired.flatMap(([name, { options }]) =>
        indices(name, options.size).map((i) => `${UNIT}.${name}[${i}] -> test.from_${name}[${i}]`),
      ),
      ...(isProducer ? [`${UNIT}.${PRODUCTS} -> test.takeProduct`] : []),
    ];
  }

  #storedParameter(id: number, wire: WireProfile): { found: boolean; value: Uint8Array } {
    const parameters = Object.entries(this.unit.definition.dictionary.parameters);
    const [name, { type }] = parameters.find(([, parameter]) => parameter.id === id)!;
    const value = childOf(this.options.params, name);
    if (value === undefined) return { found: false, value: new Uint8Array(0) };
    return { found: true, value: encode(codecOf(type, wire), value) };
  }

  #sizeOf(name: string, size: unknown): number {
    if (size === 'auto') return Number(childOf(this.options.sizes, name) ?? 1);
    if (typeof size !== 'object') return typeof size === 'number' ? size : 1;
    const config: unknown = this.unit.definition.spec.config?.safeParse(Object(this.options.config)).data;
    const given: unknown = childOf(config, (size as { config: string }).config);
    return Array.isArray(given) ? given.length : Number(given ?? 0);
  }

  #recorder(name: string, port: Port): Stub {
    const history: Call[] = [];
    this.calls[name] = history;
    const buffers = port.returns ? undefined : buffersIn(port.args);
    return (args, portNum) => {
      // A sync call is not checked at run time, but would be once its receiver is queued or remote.
      if (!isSerial(port)) codecOf(port.args).copy(args);
      append(history, { args: snapshot(args, (bytes) => new FwBuffer(bytes)), portNum });
      const stub = this.stubs[name];
      if (stub) return port.request ? replyOf(() => stub(args, portNum)) : stub(args, portNum);
      buffers?.release(args);
      if (port === BufferGet) return this.lend(new Uint8Array((args as { size: number }).size));
      if (port.returns ?? port.request?.returns)
        throw new Error(`the output ${name} returns a value, so it needs a stub`);
      return undefined;
    };
  }
}
