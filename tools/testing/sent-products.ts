import type { WireProfile } from '../../config/wire-profiles.js';
import { Reader } from '../../framework/codec/cursor.js';
import { readProduct } from '../../framework/codec/product-format.js';
import { readRecord } from '../../framework/codec/product-records.js';
import type { Time } from '../../framework/index.js';
import { Faults } from '../../framework/topology/fault.js';
import type { Instance, Topology } from '../../framework/topology/model.js';
import type { Feed } from '../launch/feed.js';
import { append } from './history.js';

/** A data product that was sent, read back from its bytes. */
export interface SentProduct<Record = { readonly name: string; readonly value: unknown }> {
  readonly priority: number;
  readonly time: Time;
  /** All 32 bytes. */
  readonly userData: Uint8Array;
  readonly procTypes: number;
  /** In the order in which they were added. The value of an array record is a plain array. */
  readonly records: readonly Record[];
}

function readSent({ baseId, component }: Instance, wire: WireProfile, bytes: Uint8Array): SentProduct {
  const forms = new Map(
    Object.entries(component.definition.dictionary.records).map(([name, spec]) => [
      baseId + spec.id,
      { ...spec, name },
    ]),
  );
  const { header, data } = readProduct(wire, bytes);
  const reader = new Reader(data);
  const records = [];
  while (reader.remaining > 0) {
    const { form, value } = readRecord(reader, wire, (id) => forms.get(id));
    records.push({ name: form.name, value });
  }
  const { priority, time, userData, procTypes } = header;
  return { priority, time, userData, procTypes, records };
}

/** Collects the data products that a topology's instances send. Make it before any node starts. */
export class SentProducts {
  /** By `instance.Container`. */
  readonly #histories = new Map<string, SentProduct[]>();

  constructor({ instances, nodes }: Topology, feed: Feed) {
    for (const instance of instances) {
      const containers = Object.entries(instance.component.definition.dictionary.containers);
      if (containers.length === 0) continue;
      const byId = new Map<number, SentProduct[]>();
      for (const [name, { id }] of containers) {
        const history: SentProduct[] = [];
        byId.set(instance.baseId + id, history);
        this.#histories.set(`${instance.name}.${name}`, history);
      }
      const output = `${instance.name}.$productSend`;
      feed.on('call', ({ name, args }) => {
        if (name !== output) return;
        const { id, buffer } = args as { id: number; buffer: Uint8Array };
        append(byId.get(id)!, readSent(instance, nodes[0]!.wire, buffer));
      });
      void feed.watch(output);
    }
  }

  /** The list grows with each product of the container, which is written `instance.Container`. */
  of(container: string): SentProduct[] {
    const history = this.#histories.get(container);
    if (history) return history;
    throw new Error(`There is no container "${container}".${new Faults().hint(container, this.#histories)}`);
  }
}
