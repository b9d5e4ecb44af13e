import { FwBuffer, RequestError } from 'tprime';
import { DpCatalog, DpManager, DpWriter, FileDownlink } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { Producer, nameOf, productFile, serialOf } from '../../support/products.js';

const root = '/root';
const FOLDER = '/root/DpCat';
const filesOf = (products, folder = FOLDER) =>
  Object.fromEntries(products.map((product) => [`${folder}/${nameOf(product)}`, productFile(product)]));
const idsIn = (t) =>
  t.files
    .list(FOLDER)
    .flatMap((name) => /Dp_0*(\d+)_/.exec(name)?.[1] ?? [])
    .map(Number);
const numbers = (from, count) => Array.from({ length: count }, (_, index) => from + index);

describe('DpManager', () => {
  test('refuses and counts what is over its memory, until the writer releases some', async () => {
    const held = [];
    const stubs = { productSendOut: ({ buffer }) => held.push(buffer) };
    const t = await testComponent(DpManager, { config: { maxBytes: 100 }, stubs });
    for (const id of [1, 2, 3]) t.in.productSendIn({ id, buffer: t.buffer(productFile()) });
    expect([held.length, t.dropped(), t.in.productSendIn.writable()]).toEqual([2, 1, false]);
    expect(t.events.BufferAllocationFailed).toEqual([{ id: 3 }]);

    for (const buffer of held) buffer.release();
    t.in.schedIn({ context: 0 });
    expect(t.in.productSendIn.writable()).toBe(true);
    expect(t.tlm).toMatchObject({ NumDataProducts: [2], NumFailedAllocations: [1], NumBytes: [130n] });
  });
});

describe('DpWriter', () => {
  async function writer(config = {}, files = {}) {
    const t = await testComponent(DpWriter, { config: { root, ...config }, files });
    async function write(...products) {
      for (const product of products)
        t.in.bufferSendIn({ buffer: t.buffer(product instanceof Uint8Array ? product : productFile(product)) });
      await t.advance('1s');
    }
    return { t, write };
  }

  test('completes a product as C++ sends it, in a larger buffer and with no CRC of its records', async () => {
    const { t, write } = await writer();
    const product = { id: 3, priority: 4, seconds: 5, data: 'aabb' };
    await write(Buffer.concat([productFile(product).subarray(0, -4)], 200));
    expect(Buffer.from(t.files.read(`${FOLDER}/${nameOf(product)}`))).toEqual(productFile(product));
    expect(t.out.dpWrittenOut[0].args).toEqual({ fileName: `DpCat/${nameOf(product)}`, priority: 4, size: 67n });
  });

  test('never gives two products one name', async () => {
    const { t, write } = await writer({}, filesOf([{}], `${FOLDER}/sent`));
    await write({ data: '01' }, { data: '02' });
    expect(t.files.list(FOLDER)).toEqual([nameOf({}, 1), nameOf({}, 2), `sent/${nameOf({})}`]);
  });

  test.each([
    ['BufferTooSmallForPacket', (file) => file.subarray(0, 30)],
    ['InvalidHeader', (file) => file.with(1, 4)],
    ['InvalidHeaderHash', (file) => file.with(5, 9)],
    ['BufferTooSmallForData', (file) => file.subarray(0, -1)],
  ])('reports %s, and writes the next product', async (event, damage) => {
    const { t, write } = await writer();
    await write(damage(productFile()), { id: 2 });
    expect([t.events[event].length, t.dropped(), t.tlm.NumErrors.at(-1), idsIn(t)]).toEqual([1, 1, 1, [2]]);
  });

  test('logs a throttled event again after CLEAR_EVENT_THROTTLE', async () => {
    const { t } = await writer();
    for (let count = 0; count < 12; count++) t.in.bufferSendIn({ buffer: FwBuffer.empty() });
    await t.drain();
    await t.command.CLEAR_EVENT_THROTTLE();
    t.in.bufferSendIn({ buffer: FwBuffer.empty() });
    await t.drain();
    expect([t.events.InvalidBuffer.length, t.dropped()]).toEqual([11, 13]);
  });

  test.each([{ maxFiles: 3 }, { maxBytes: 3 * 65 }])(
    'with %j removes the oldest sent products, then refuses',
    async (limit) => {
      const sent = filesOf(
        [
          { id: 1, seconds: 9 },
          { id: 2, seconds: 8 },
        ],
        `${FOLDER}/sent`,
      );
      const { t, write } = await writer(limit, { ...sent, ...filesOf([{ id: 3 }]) });
      await write({ id: 4 });
      expect(idsIn(t)).toEqual([3, 4, 1]);
      await write({ id: 5 }, { id: 6 });
      expect(idsIn(t)).toEqual([3, 4, 5]);
      expect(t.events.StorageFull).toMatchObject([{ reason: expect.stringContaining(Object.keys(limit)[0]) }]);
      expect([t.dropped(), t.tlm.NumFailedWrites.at(-1), t.tlm.StoredBytes.at(-1)]).toEqual([1, 1, 195n]);

      t.files.remove(`${FOLDER}/${nameOf({ id: 3 })}`);
      await write({ id: 7 });
      expect(idsIn(t)).toEqual([4, 5, 7]);
    },
  );

  test('with drop-oldest removes the damaged and the least urgent, but none for a less urgent product', async () => {
    const stored = filesOf([
      { id: 1, priority: 1 },
      { id: 2, priority: 5, seconds: 2 },
      { id: 3, priority: 5, seconds: 1 },
    ]);
    const { t, write } = await writer(
      { maxFiles: 4, onFull: 'drop-oldest' },
      { ...stored, [`${FOLDER}/bad.fdp`]: '?' },
    );
    await write({ id: 4, priority: 5, seconds: 3 }, { id: 5, priority: 0 }, { id: 6, priority: 6 });
    expect(t.events.ProductDiscarded.map(({ file }) => file)).toEqual([
      'DpCat/bad.fdp',
      `DpCat/${nameOf({ id: 3, seconds: 1 })}`,
    ]);
    expect([idsIn(t), t.events.StorageFull.length, t.dropped()]).toEqual([[1, 2, 4, 5], 1, 3]);
  });

  test('removes nothing for a product that cannot fit, nor any file that is not a product', async () => {
    const others = { [`${FOLDER}/notes.txt`]: 'x'.repeat(500), [`${FOLDER}/.${nameOf({ id: 9 })}.new`]: 'half' };
    const { t, write } = await writer({ maxBytes: 100 }, { ...others, ...filesOf([{}], `${FOLDER}/sent`) });
    await write({ id: 2, data: '00'.repeat(40) });
    expect(t.files.list(FOLDER)).toEqual(['notes.txt', `sent/${nameOf({})}`]);
  });

  test('at its start it reports and counts the product that a crash cut short, and what is stored', async () => {
    const halfWritten = { [`${FOLDER}/.${nameOf({ id: 2 })}.new`]: productFile().subarray(0, 9) };
    const { t, write } = await writer({}, { ...filesOf([{ id: 1 }]), ...halfWritten });
    await write();
    expect(t.events.FileWriteError).toEqual([
      { file: `DpCat/${nameOf({ id: 2 })}`, reason: expect.stringContaining('a crash cut it short') },
    ]);
    expect([t.dropped(), t.tlm.StoredFiles.at(-1), t.files.list(FOLDER)]).toEqual([1, 1, [nameOf({ id: 1 })]]);
  });

  test('on a disk that is smaller than its limits, sent products give way too', async () => {
    const { t, write } = await writer();
    t.files.mount(root, { capacityBytes: 150 });
    for (const [path, file] of Object.entries(filesOf([{ id: 1 }, { id: 2 }], `${FOLDER}/sent`)))
      t.files.write(path, file);
    await write({ id: 3 }, { id: 4 }, { id: 5 });
    expect(idsIn(t)).toEqual([3, 4]);
    expect(t.events.FileWriteError).toMatchObject([{ reason: 'the disk is full' }]);
  });

  test('whichever operation of the disk fails, a product is whole or counted as lost', async () => {
    const { t, write } = await writer({ maxFiles: 100 });
    for (let after = 0; after < 20; after++) {
      t.files.fail('ioError', { after, times: 1 });
      await write({ id: after });
      t.files.repair();
    }
    const stored = idsIn(t);
    expect(stored.map((id) => Buffer.from(t.files.read(`${FOLDER}/${nameOf({ id })}`)))).toEqual(
      stored.map((id) => productFile({ id })),
    );
    expect(t.dropped()).toBeGreaterThan(3);
    expect([stored.length + t.dropped(), stored.at(-1)]).toEqual([20, 19]);
  });
});

describe('DpCatalog', () => {
  const WAIT = { wait: 'WAIT', remainActive: false };
  const REMAIN = { wait: 'NO_WAIT', remainActive: true };

  /** `downlink` gives the status for a product's id. `sent` has those that succeeded. */
  async function catalog(files, { config, downlink = () => 'STATUS_OK' } = {}) {
    const sent = [];
    async function fileOut({ sourceFileName }) {
      const id = Number(/Dp_(\d+)/.exec(sourceFileName)[1]);
      const status = await downlink(id);
      if (status === 'STATUS_OK') sent.push(id);
      return { status, context: 0 };
    }
    const t = await testComponent(DpCatalog, { config: { root, ...config }, files, stubs: { fileOut } });
    function add(product) {
      t.files.write(`${FOLDER}/${nameOf(product)}`, productFile(product));
      t.in.addToCat({ fileName: `DpCat/${nameOf(product)}`, priority: 0, size: 0n });
    }
    async function sendAll() {
      t.send.BUILD_CATALOG();
      return t.command.START_XMIT_CATALOG(WAIT);
    }
    return { t, sent, add, sendAll };
  }

  /** A downlink that ends each transfer when `finish` is called. */
  function slowDownlink() {
    const slow = { downlink: () => new Promise((resolve) => (slow.finish = () => resolve('STATUS_OK'))) };
    return slow;
  }

  test.each([1000, 2])(
    'with maxProducts %i sends by priority, then age, then id, and each once',
    async (maxProducts) => {
      const products = [
        { id: 1, priority: 9 },
        { id: 2, priority: 1, seconds: 5 },
        { id: 3, priority: 1, seconds: 4 },
        { id: 4, priority: 1, seconds: 4 },
        { id: 5, priority: 0, seconds: 99 },
      ];
      const { t, sent, sendAll } = await catalog(filesOf(products), { config: { maxProducts } });
      expect([await sendAll(), await sendAll()]).toEqual(['OK', 'OK']);
      expect(sent).toEqual([5, 3, 4, 2, 1]);
      expect(t.files.list(FOLDER)).toEqual(products.map((product) => `sent/${nameOf(product)}`));
      expect(t.events.CatalogXmitCompleted).toEqual([{ bytes: 325n }, { bytes: 0n }]);
      expect([t.events.CatalogFull.length > 0, t.tlm.DpsSent.at(-1)]).toEqual([maxProducts === 2, 5]);
    },
  );

  test('reports and skips each kind of damage, and leaves the files', async () => {
    const damaged = (id, damage) => ({ [`${FOLDER}/${nameOf({ id })}`]: damage(productFile({ id, data: 'aa' })) });
    const { t, sent, sendAll } = await catalog({
      ...damaged(1, () => ''),
      ...damaged(2, (file) => file.with(8, 1)),
      ...damaged(3, (file) => file.subarray(0, -1)),
      ...damaged(4, (file) => file.with(61, 0)),
      ...filesOf([{ id: 5 }]),
      [`${FOLDER}/folder.fdp/file`]: '',
    });
    expect([await sendAll(), sent, idsIn(t)]).toEqual(['OK', [5], [1, 2, 3, 4, 5]]);
    expect([t.events.FileHdrError.length, t.events.FileReadError.length, t.tlm.DpsDamaged.at(-1)]).toEqual([2, 2, 4]);
  });

  test('answers as F´ does when there is nothing to start or to stop', async () => {
    const { t, add } = await catalog({});
    add({ id: 1 });
    t.in.addToCat({ fileName: 'elsewhere/a.fdp', priority: 0, size: 0n });
    expect([await t.command.START_XMIT_CATALOG(WAIT), await t.command.STOP_XMIT_CATALOG()]).toEqual([
      'EXECUTION_ERROR',
      'OK',
    ]);
    expect(t.log.map(({ name }) => name.slice('unit.'.length))).toEqual(
      expect.arrayContaining(['NotLoaded', 'DirectoryNotManaged', 'XmitUnbuiltCatalog', 'XmitNotActive']),
    );
  });

  test('an urgent product goes next, and a stop lets the present one finish', async () => {
    const slow = slowDownlink();
    const { t, sent, add } = await catalog(filesOf([1, 2].map((id) => ({ id, priority: 5 }))), slow);
    t.send.BUILD_CATALOG();
    t.send.START_XMIT_CATALOG(WAIT);
    await t.advance('1s');
    expect([await t.command.BUILD_CATALOG(), await t.command.START_XMIT_CATALOG(WAIT)]).toEqual([
      'EXECUTION_ERROR',
      'EXECUTION_ERROR',
    ]);
    add({ id: 3, priority: 1 });
    slow.finish();
    await t.advance('1s');
    await t.command.STOP_XMIT_CATALOG();
    expect(t.responses.slice(-2)).toContainEqual({ command: 'START_XMIT_CATALOG', status: 'OK' });
    await t.command.CLEAR_CATALOG();
    slow.finish();
    await t.advance('1m');
    expect(sent).toEqual([1, 3]);
    expect(t.files.list(FOLDER).filter((name) => !name.startsWith('sent/'))).toEqual([nameOf({ id: 2 })]);
  });

  test('with remainActive it sends later products, even more than its queue holds, until it is stopped', async () => {
    const { t, sent, add } = await catalog({}, { config: { autoStart: true } });
    await t.advance('1s');
    for (const id of numbers(1, 260)) add({ id });
    await t.advance('1s');
    await t.command.STOP_XMIT_CATALOG();
    add({ id: 999 });
    await t.advance('1m');
    expect([sent, t.dropped()]).toEqual([numbers(1, 260), 0]);
  });

  test('a failed downlink is tried again, and one that keeps failing holds up no other', async () => {
    const failures = { 1: Infinity, 2: 1 };
    function downlink(id) {
      if (!(failures[id]-- > 0)) return 'STATUS_OK';
      if (id === 2) throw new RequestError('restarted');
      return 'STATUS_ERROR';
    }
    const { t, sent, sendAll } = await catalog(filesOf([{ id: 1 }, { id: 2 }]), { downlink });
    expect([await sendAll(), sent]).toEqual(['EXECUTION_ERROR', [2]]);
    expect([t.events.DpFileXmitError.length, t.events.DpFileSendError.length]).toEqual([3, 1]);

    failures[1] = 5;
    await t.command.START_XMIT_CATALOG(REMAIN);
    await t.advance('1m');
    expect(sent).toEqual([2, 1]);
  });

  test('on a read-only disk it still sends each product once, and records that later', async () => {
    const { t, sent, sendAll } = await catalog(filesOf([{ id: 1 }]));
    t.files.fail('readOnly');
    expect([await sendAll(), await sendAll(), sent]).toEqual(['OK', 'OK', [1]]);
    expect(t.events.StateFileWriteError).toContainEqual({
      file: `DpCat/${nameOf({})}`,
      reason: 'the disk is read-only',
    });
    t.files.repair();
    await sendAll();
    expect([sent, t.files.list(FOLDER)]).toEqual([[1], [`sent/${nameOf({})}`]]);
  });

  test('whenever its disk is removed for a while, it sends everything once that is back', async () => {
    const { t, sent, add } = await catalog({}, { config: { autoStart: true } });
    for (const id of numbers(0, 16)) {
      t.files.fail('removed', { after: id });
      add({ id });
      await t.advance('1m');
      t.files.repair();
      await t.advance('10s');
      expect(sent).toEqual(numbers(0, id + 1));
    }
  });

  test('a file that has gone is reported and passed over', async () => {
    const { t, sent } = await catalog(filesOf([{ id: 1 }, { id: 2 }]));
    await t.command.BUILD_CATALOG();
    t.files.remove(`${FOLDER}/${nameOf({ id: 1 })}`);
    expect([await t.command.START_XMIT_CATALOG(WAIT), sent, t.events.FileOpenError.length]).toEqual(['OK', [2], 1]);
  });

  test('a damaged state file is reported, and resumes nothing', async () => {
    const { t, sent } = await catalog({ ...filesOf([{}]), [`${FOLDER}/DpState.json`]: '{"rem' });
    await t.advance('1m');
    expect([sent, t.events.StateFileReadError.length]).toEqual([[], 1]);
  });

  test('a command that waits for the catalog is answered when the node stops', async () => {
    const { t } = await catalog(filesOf([{}]), slowDownlink());
    t.send.BUILD_CATALOG();
    t.send.START_XMIT_CATALOG(WAIT);
    await t.advance('1s');
    await t.finish();
    expect(t.responses.at(-1)).toEqual({ command: 'START_XMIT_CATALOG', status: 'EXECUTION_ERROR' });
    expect(t.files.list(FOLDER)).toEqual(['DpState.json', nameOf({})]);
  });
});

describe('a vehicle', () => {
  const topologyWith = (node) => ({
    name: 'T',
    include: ['tprime:gds', 'tprime:data-products'],
    instances: { producer: { type: Producer, node } },
    links: node && [{ between: ['flight', node], tcp: { port: 50100 } }],
  });
  const set = ['dpWriter', 'dpCat', 'fileDownlink'].map((name) => `${name}.root=${root}`);
  const stored = (t) =>
    t.files
      .list(FOLDER)
      .filter((name) => name.endsWith('.fdp'))
      .map((name) => serialOf(t.files.read(`${FOLDER}/${name}`)));

  /** Its downlink takes a second for each file, and notes the serial of each that it finishes. */
  async function vehicle(node, more = []) {
    const received = [];
    const { spec } = FileDownlink.definition;
    const idle = (members) => Object.fromEntries(Object.keys(members).map((name) => [name, () => 'OK']));
    const fileDownlink = FileDownlink.definition.implement(({ disk, clock, out }) => ({
      commands: idle(spec.commands),
      inputs: {
        ...idle(spec.inputs),
        ...(spec.inputs.pingIn && { pingIn: out.pingOut }),
        async sendFileIn({ sourceFileName }) {
          const file = await disk.readFile(`${root}/${sourceFileName}`);
          await clock.sleep(1000);
          received.push(serialOf(file));
          return { status: 'STATUS_OK', context: 0 };
        },
      },
    }));
    const t = await testTopology(topologyWith(node), { set: [...set, ...more], fakes: { fileDownlink } });
    return { t, received };
  }

  test.each([undefined, 'payload'])('a producer that paces itself loses nothing, on the node %s', async (node) => {
    const { t } = await vehicle(node, ['dpMgr.maxBytes=2000']);
    await t.advance('5s');
    await t.command('producer.MAKE', { from: 0, count: 40 });
    await t.finish();
    expect(stored(t)).toEqual([...numbers(0, 40), 0xffff]);
    expect(t.eventsOf('tprime.Dropped').filter(({ args }) => args.instance !== 'comQueue')).toEqual([]);
  });

  test('every product of a burst is either stored or counted', async () => {
    const { t } = await vehicle(undefined, ['dpMgr.maxBytes=5000']);
    await t.command('producer.BURST', { from: 0, count: 20 });
    await t.waitForValue('dpMgr.NumFailedAllocations', 15);
    expect(stored(t)).toEqual(numbers(0, 5));
  });

  test('the downlink carries on by itself through restarts of either node', async () => {
    const { t, received } = await vehicle('payload');
    await t.command('producer.MAKE', { from: 0, count: 5 });
    await t.advance('1s');
    await t.command('dpCat.BUILD_CATALOG');
    await t.command('dpCat.START_XMIT_CATALOG', { wait: 'NO_WAIT', remainActive: true });
    await t.advance(2500);
    await t.kill('flight');
    expect(received).toEqual([0, 1]);

    await t.advance('5s');
    await t.command('producer.MAKE', { from: 5, count: 2 });
    await t.start('flight');
    await t.waitFor(() => received.length === 7);
    await t.restart('payload');
    await t.advance('5s');
    await t.command('producer.MAKE', { from: 7, count: 1 });
    await t.advance('5s');
    expect(received).toEqual(numbers(0, 8));
    expect(t.productsOf('producer.Data').map(({ records }) => records[0].value)).toEqual(received);
    expect(() => t.productsOf('producer.Date')).toThrow('Did you mean "producer.Data"');

    await t.command('dpCat.STOP_XMIT_CATALOG');
    await t.restart('flight');
    await t.advance('5s');
    await t.command('producer.MAKE', { from: 8, count: 1 });
    await t.advance('10s');
    expect([received.length, stored(t).length]).toEqual([8, 9]);
  });

  test('on a full disk, products that are downlinked still move to where they can give way', async () => {
    const { t, received } = await vehicle();
    await t.command('producer.MAKE', { from: 0, count: 2 });
    await t.advance('1s');
    t.files.fail('full');
    await t.command('dpCat.BUILD_CATALOG');
    await t.command('dpCat.START_XMIT_CATALOG', { wait: 'WAIT', remainActive: false });
    expect([received, t.files.list(`${FOLDER}/sent`).length]).toEqual([[0, 1], 2]);
  });

  test('with the real downlink and no ground, no product counts as sent', async () => {
    const t = await testTopology(topologyWith(), { set: [...set, 'dpCat.autoStart=true'] });
    await t.command('producer.MAKE', { from: 0, count: 1 });
    await t.waitForEvent('fileDownlink.SendStarted');
    await t.advance('20s');
    await t.finish();
    expect(t.files.list(FOLDER).filter((name) => name.startsWith('sent/'))).toEqual([]);
    expect(t.log.filter(({ name, severity }) => name.startsWith('dp') && severity.startsWith('WARNING'))).toEqual([]);
  });

  test('folders that differ are warned of', async () => {
    const { warnings } = await loadTopology(topologyWith(), createHost(), {
      set: ['dpWriter.folder=a', 'fileDownlink.root=/b'],
    });
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('dpCat.folder differs from dpWriter.folder'),
      expect.stringContaining('dpCat.root differs from fileDownlink.root'),
    ]);
  });
});
