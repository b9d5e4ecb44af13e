import fc from 'fast-check';
import {
  F32,
  FwBuffer,
  U16,
  U32,
  U64,
  U8,
  container,
  defineComponent,
  defineEnum,
  defineStruct,
  record,
  string,
} from 'tprime';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { WIRE_PROFILES } from '../../../config/wire-profiles.js';
import { Reader } from '../../../framework/codec/cursor.js';
import { DamagedProduct, readProduct } from '../../../framework/codec/product-format.js';
import { readRecord } from '../../../framework/codec/product-records.js';
import { loadTopology } from '../../../framework/topology/load.js';
import { writeDictionary } from '../../../tools/describe/dictionary/dictionary.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { word } from '../../support/ground.js';
import { productFile } from '../../support/products.js';

const Fix = defineStruct('T.Fix', { mode: defineEnum('T.Mode', ['OFF', 'ON'], U8), label: string(8) });
const Sampler = defineComponent({
  name: 'T.Sampler',
  kind: 'passive',
  records: {
    Count: record(U16),
    Fix: record(Fix, { id: 4, description: 'Where it was' }),
    Wave: record(F32, { array: true }),
    Raw: record(U8, { array: true }),
    Stamps: record(U64, { array: true }),
  },
  containers: { Small: container({ maxBytes: 12 }), Big: container({ id: 7, priority: 9, maxBytes: 100_000 }) },
});

/** The component, and the `products` of its context once it has been set up. */
function sampler() {
  const made = {};
  made.type = Sampler.implement(({ products }) => {
    made.products = products;
    return {};
  });
  return made;
}

async function started(options) {
  const made = sampler();
  const t = await testComponent(made.type, options);
  return { t, ...made.products };
}

describe('a producer', () => {
  test('sends its records in order, with the options of open and send', async () => {
    const { t, Big } = await started();
    const userData = Uint8Array.of(1, 2);
    const product = Big.open({ priority: 3, userData, procTypes: 1 });
    userData.fill(9);
    product.add.Fix({ mode: 'ON', label: 'é' });
    product.add.Wave(Float32Array.of(0.5, -1));
    product.add.Raw([]);
    product.add.Stamps([2n ** 64n - 1n]);
    await t.advance('2s');
    product.send({ procTypes: 6, priority: undefined });
    Big.open().send();

    expect(t.products.Big).toMatchObject([
      {
        priority: 3,
        procTypes: 6,
        time: { seconds: Date.UTC(2030, 0) / 1000 + 2 },
        userData: Uint8Array.of(1, 2, ...new Uint8Array(30)),
        records: [
          { name: 'Fix', value: { mode: 'ON', label: 'é' } },
          { name: 'Wave', value: [0.5, -1] },
          { name: 'Raw', value: [] },
          { name: 'Stamps', value: [2n ** 64n - 1n] },
        ],
      },
      { priority: 9, records: [] },
    ]);
    expect(t.products.Small).toEqual([]);
    t.clear();
    expect(t.products.Big).toEqual([]);
  });

  test.each([
    ['fprime-3.5', 4, 2],
    ['fprime-4.1', 2, 2],
    ['fprime-4.4', 2, 8],
  ])("writes F´'s bytes under %s", async (wire, descriptorBytes, sizeBytes) => {
    const made = sampler();
    const instances = { s: { type: made.type, baseId: 0x100 } };
    const t = await testTopology(
      { name: 'T', wire, include: ['tprime:data-products/storage'], instances },
      { set: ['dpWriter.root=/root'] },
    );
    const product = made.products.Big.open({ time: { base: 2, context: 0, seconds: 12, microseconds: 0 } });
    product.add.Count(0xabcd);
    product.add.Raw(Uint8Array.of(7, 8));
    product.send();
    await t.waitForEvent('dpWriter.FileWritten');

    const data = `00000100abcd00000106${word(2, sizeBytes)}0708`;
    const expected = productFile({ id: 0x107, priority: 9, seconds: 12, data, descriptorBytes, sizeBytes });
    expect(Buffer.from(t.files.read('/root/DpCat/Dp_00000263_00000012_00000000.fdp'))).toEqual(expected);
  });

  test('is told which value is wrong, and the product stays as it was', async () => {
    const { t, Big } = await started();
    const product = Big.open();
    expect(() => product.add.Raw([1, 256])).toThrow('unit.Raw[1]: 256');
    expect(() => product.add.Raw('ab')).toThrow("unit.Raw: 'ab' is not an array");
    expect(() => product.add.Fix({ mode: 'ON', label: 'far too long' })).toThrow('unit.Fix.label');
    expect(() => product.send({ priority: -1 })).toThrow('unit.Big.priority');
    expect(() => Big.open({ userData: new Uint8Array(33) })).toThrow('33 bytes is over the limit of 32');
    expect(() => Big.open({ prio: 1 })).toThrow('unit.Big has no option prio');
    product.add.Count(1);
    product.send();
    expect(() => product.add.Count(2)).toThrow('has been sent already');
    expect(() => product.send()).toThrow('has been sent already');
    expect(t.products.Big).toMatchObject([{ records: [{ name: 'Count', value: 1 }] }]);
  });

  test('can fill a container to its last byte, and no further', async () => {
    const { t, Small } = await started();
    const product = Small.open();
    while (product.fits.Count(7)) product.add.Count(7);
    expect(product.bytes).toBe(12);
    expect(() => product.add.Count(7)).toThrow('unit.Small has 0 of its 12 bytes left, and Count takes 6');
    product.send();
    expect(t.products.Small[0].records).toHaveLength(2);
  });

  test('holds no more than the wire profile can count', async () => {
    const narrow = (await started()).Big.open();
    const wide = (await started({ wire: 'fprime-4.4' })).Big.open();
    const fits = (product, bytes) => product.fits.Raw(new Uint8Array(bytes));
    expect([fits(narrow, 65_529), fits(narrow, 65_530), fits(wide, 70_000)]).toEqual([true, false, true]);
  });

  test('can wait for room', async () => {
    const { t, Big } = await started();
    t.setWritable('$productSend', false);
    void Big.ready().then(() => Big.open().send());
    await t.advance('1s');
    expect([Big.writable, t.products.Big.length]).toEqual([false, 0]);
    t.setWritable('$productSend', true);
    await t.drain();
    expect(t.products.Big).toHaveLength(1);
  });

  test('with nowhere to send is warned of, and its products are counted', async () => {
    const made = sampler();
    const topology = { name: 'T', instances: { s: { type: made.type } } };
    expect((await loadTopology(topology, createHost())).warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('Nothing takes the data products of s'),
      expect.stringContaining('s.Big has a maxBytes of 100000, but under fprime-4.1 a product holds at most 65535'),
    ]);
    const t = await testTopology(topology);
    made.products.Small.open().send();
    expect((await t.waitForEvent('tprime.Dropped')).args).toMatchObject({ instance: 's', count: 1n, unit: 'product' });
  });
});

test.each([
  [() => record(FwBuffer), 'cannot hold an FwBuffer'],
  [() => record(U8, { array: 3 }), 'array must be true or false'],
  [() => record(defineStruct('T.None', {}), { array: true }), 'would hold nothing'],
  [() => container({ priority: -1 }), 'priority'],
  [() => container({ maxBytes: 2 ** 25 }), 'maxBytes'],
  [() => container({ size: 1 }), 'size'],
  [() => defineComponent({ name: 'T', kind: 'passive', records: { A: record(U8) } }), 'need a container'],
  [() => defineComponent({ name: 'T', kind: 'passive', containers: { A: record(U8) } }), 'must be made by container'],
])('the declaration %s is refused', (declare, message) => {
  expect(declare).toThrow(message);
});

describe('reading a product', () => {
  const wire = WIRE_PROFILES['fprime-4.1'];
  const file = productFile({ data: '0000000100000002' });

  test('any changed byte and any cut is noticed', () => {
    expect(readProduct(wire, file).header).toMatchObject({ id: 1, dataBytes: 8 });
    fc.assert(
      fc.property(fc.nat(file.length - 1), fc.integer({ min: 1, max: 255 }), (at, change) => {
        expect(() => readProduct(wire, file.with(at, file[at] ^ change))).toThrow(DamagedProduct);
        expect(() => readProduct(wire, file.subarray(0, at))).toThrow(DamagedProduct);
      }),
      { seed: 1 },
    );
  });

  test('a count that the bytes cannot hold is refused before memory is taken for it', () => {
    const reader = new Reader(Buffer.from('00000001ffffffffffffffff', 'hex'));
    const read = () => readRecord(reader, WIRE_PROFILES['fprime-4.4'], () => ({ type: U32, array: true }));
    expect(read).toThrow('elements cannot fit 0 byte(s)');
  });
});

describe('the dictionary', () => {
  async function dictionaryOf(settings, type = sampler().type) {
    const topology = await loadTopology(
      { name: 'T', instances: { s: { type, baseId: 16 } }, ...settings },
      createHost(),
    );
    const { text, warnings } = writeDictionary(topology, 't.yaml');
    const json = JSON.parse(text);
    const named = (name) => [...json.typeDefinitions, ...json.constants].find((found) => found.qualifiedName === name);
    return { ...json, named, warnings };
  }

  test('has the records and containers, and what a reader of their header needs', async () => {
    const { records, containers, named } = await dictionaryOf({});
    expect(records.slice(1, 3)).toEqual([
      {
        name: 's.Fix',
        id: 20,
        type: { name: 'T.Fix', kind: 'qualifiedIdentifier' },
        array: false,
        annotation: 'Where it was',
      },
      { name: 's.Wave', id: 21, type: { name: 'F32', kind: 'float', size: 32 }, array: true, annotation: '' },
    ]);
    expect(containers).toEqual([
      { name: 's.Small', id: 16, defaultPriority: 0, annotation: '' },
      { name: 's.Big', id: 23, defaultPriority: 9, annotation: '' },
    ]);
    expect(['T.Fix', 'FwDpIdType', 'FwDpPriorityType', 'Fw.DpState', 'Fw.DpCfg.ProcType'].map(named)).not.toContain(
      undefined,
    );
    expect(named('Fw.DpCfg.CONTAINER_USER_DATA_SIZE').value).toBe(32);
  });

  test.each([
    ['fprime-4.4', 'U64', 0xff, 0],
    [{ profile: 'fprime-4.1', sizeBytes: 4, trueByte: 1 }, 'U32', 1, 0],
    [{ profile: 'fprime-3.5', sizeBytes: 4 }, 'U32', 0xff, 1],
  ])('states the widths of %j', async (wire, size, trueByte, warningCount) => {
    const { named, warnings } = await dictionaryOf({ wire });
    expect(named('FwSizeStoreType').underlyingType.name).toBe(size);
    expect(named('FW_SERIALIZE_TRUE_VALUE').value).toBe(trueByte);
    expect(warnings).toHaveLength(warningCount);
  });

  test("keeps a project's own Fw.DpState", async () => {
    const records = { State: record(defineEnum('Fw.DpState', ['NEW', 'OLD'], U8)) };
    const Own = defineComponent({ name: 'T.Own', kind: 'passive', records, containers: { C: container() } });
    const { named } = await dictionaryOf(
      {},
      Own.implement(() => ({})),
    );
    expect(named('Fw.DpState').enumeratedConstants).toHaveLength(2);
  });
});
