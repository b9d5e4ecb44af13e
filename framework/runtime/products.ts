import { codecOf } from '../codec/codec.js';
import { Writer, type Codec } from '../codec/cursor.js';
import {
  PRODUCT_STATES,
  PRODUCT_USER_DATA_BYTES,
  maxProductData,
  writeProduct,
  type ProductHeader,
} from '../codec/product-format.js';
import { recordWriter } from '../codec/product-records.js';
import type { Numbered } from '../component/ids.js';
import type { ContainerSpec } from '../component/product-specs.js';
import type { Container, Product, ProductOptions } from '../component/products.js';
import { mapMembers, type ComponentSpec, type Members } from '../component/spec.js';
import { FwBuffer } from '../types/buffer.js';
import { ValueError, show, within } from '../types/errors.js';
import { U32, U8, bytes } from '../types/primitives.js';
import { isRecord } from '../types/rules.js';
import { Time } from '../types/time.js';
import type { Type } from '../types/type.js';
import type { Shell } from './shell.js';

type AnyProduct = Product<ComponentSpec>;
/** Gives a whole record, with its id. */
type RecordEncoder = (value: unknown) => Uint8Array;

const OPTION_TYPES: Readonly<Record<keyof ProductOptions, Type>> = {
  priority: U32,
  time: Time,
  userData: bytes(PRODUCT_USER_DATA_BYTES),
  procTypes: U8,
};
const NO_BYTES = new Uint8Array(0);
const writer = new Writer();

/** A checked copy, without the keys that are undefined. */
function copyOptions(name: string, options: unknown): ProductOptions {
  if (!isRecord(options)) throw new ValueError(`${name}: the options must be an object, not ${show(options)}`);
  const copy: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, key))
      throw new ValueError(`${name} has no option ${key}. It takes ${Object.keys(OPTION_TYPES).join(', ')}`);
    try {
      if (value !== undefined) copy[key] = codecOf(OPTION_TYPES[key as keyof ProductOptions]).copy(value);
    } catch (error) {
      throw within(`${name}.${key}`, error);
    }
  }
  return copy;
}

function recordEncoder(name: string, id: number, write: Codec['write']): RecordEncoder {
  const writeId = codecOf(U32).write;
  return (value) => {
    writer.begin();
    writeId(writer, id);
    try {
      write(writer, value);
    } catch (error) {
      throw within(name, error);
    }
    return writer.finish();
  };
}

/** Its memory is its own and grows with its records, so there is no buffer to wait for or to give back. */
class OpenProduct implements AnyProduct {
  readonly add: Record<string, (value: unknown) => void> = {};
  readonly fits: Record<string, (value: unknown) => boolean> = {};
  readonly #name: string;
  readonly #maxBytes: number;
  /** Undefined once it has been sent. */
  #memory: Uint8Array | undefined = NO_BYTES;
  #bytes = 0;
  readonly #deliver: (data: Uint8Array, options: ProductOptions) => void;

  constructor(
    name: string,
    maxBytes: number,
    encoders: ReadonlyMap<string, RecordEncoder>,
    deliver: (data: Uint8Array, options: ProductOptions) => void,
  ) {
    this.#name = name;
    this.#maxBytes = maxBytes;
    this.#deliver = deliver;
    for (const [record, encode] of encoders) {
      this.add[record] = (value) => this.#append(record, encode(value));
      this.fits[record] = (value) => this.#memory !== undefined && this.#bytes + encode(value).length <= maxBytes;
    }
  }

  get bytes(): number {
    return this.#bytes;
  }

  readonly send = (options: ProductOptions = {}): void => {
    const checked = copyOptions(this.#name, options);
    const data = this.#unsentMemory().subarray(0, this.#bytes);
    this.#memory = undefined;
    this.#deliver(data, checked);
  };

  #unsentMemory(): Uint8Array {
    if (this.#memory) return this.#memory;
    throw new Error(`This ${this.#name} has been sent already. Start another with open()`);
  }

  #append(record: string, encoded: Uint8Array): void {
    let memory = this.#unsentMemory();
    const end = this.#bytes + encoded.length;
    if (end > this.#maxBytes) {
      const left = `${this.#maxBytes - this.#bytes} of its ${this.#maxBytes} bytes left`;
      throw new ValueError(
        `${this.#name} has ${left}, and ${record} takes ${encoded.length}. Ask fits.${record} first`,
      );
    }
    if (end > memory.length) {
      const larger = new Uint8Array(Math.min(this.#maxBytes, Math.max(end, 2 * memory.length)));
      larger.set(memory);
      memory = larger;
    }
    memory.set(encoded, this.#bytes);
    this.#memory = memory;
    this.#bytes = end;
  }
}

/** The `products` of an instance's context. */
export function createContainers(shell: Shell, timeTag: () => Time): Members<Container<ComponentSpec>> {
  const { instance, node } = shell;
  const { records, containers } = instance.component.definition.dictionary;
  const encoders = new Map<string, RecordEncoder>();
  for (const [name, spec] of Object.entries(records)) {
    const write = recordWriter(spec, node.wire);
    encoders.set(name, recordEncoder(`${instance.name}.${name}`, instance.baseId + spec.id, write));
  }

  function createContainer(spec: Numbered<ContainerSpec>, local: string): Container<ComponentSpec> {
    const name = `${instance.name}.${local}`;
    const id = instance.baseId + spec.id;
    const maxBytes = Math.min(spec.maxBytes, maxProductData(node.wire));
    const output = shell.outlets('$productSend')[0]!.call;

    function deliver(data: Uint8Array, options: ProductOptions): void {
      if (!output.connected) {
        const reason = 'the topology has no product pattern, which tprime:data-products brings';
        return shell.reportDrop({ port: '$productSend', unit: 'product', reason });
      }
      const header: Omit<ProductHeader, 'dataBytes'> = {
        id,
        priority: options.priority ?? spec.priority,
        time: options.time ?? timeTag(),
        procTypes: options.procTypes ?? 0,
        userData: options.userData ?? NO_BYTES,
        state: PRODUCT_STATES.indexOf('UNTRANSMITTED'),
      };
      const buffer = new FwBuffer(writeProduct(node.wire, header, data));
      shell.whenWired(() => output({ id, buffer }));
    }

    return {
      open(options = {}) {
        const chosen = copyOptions(name, options);
        return new OpenProduct(name, maxBytes, encoders, (data, later) => deliver(data, { ...chosen, ...later }));
      },
      get writable() {
        return output.writable;
      },
      ready: (signal) => output.ready(signal),
    };
  }

  return mapMembers(containers, createContainer);
}
