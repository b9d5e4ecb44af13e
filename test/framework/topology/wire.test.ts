import { expect, test } from 'vitest';
import { formatExpanded } from '../../../tools/describe/expanded.js';
import { modelOf } from '../../../tools/describe/model.js';
import { peerDictionary } from '../../support/hub-peer.js';
import { ends, linked, on } from '../../support/links.js';
import { freePort } from '../../support/network.js';
import { faultsOf, load } from '../../support/topologies.js';
import { until } from '../../support/wait.js';

const main = (wire) => `name: T\nwire: ${wire}\ninstances: { recorder: { type: T.Recorder } }`;
const wireOf = async (files, options) => (await load(files, options)).nodes[0].wire;

test('a topology overrides parts of a profile, and its descriptions show them', async () => {
  const topology = await load(main("{ profile: fprime-4.0, sizeBytes: '${WIDTH}', trueByte: 0x01 }"), {
    env: { WIDTH: '4' },
  });
  const wire = {
    name: 'fprime-4.0',
    descriptorBytes: 4,
    frameworkEnum: 'I32',
    sizeBytes: 4,
    trueByte: 1,
    falseByte: 0,
  };
  expect(topology.nodes[0].wire).toEqual(wire);
  expect(modelOf(topology)).toMatchObject({ wire: 'fprime-4.0', wireProfile: wire });
  expect(formatExpanded(topology)).toContain('wire:\n  profile: fprime-4.0\n  sizeBytes: 4\n  trueByte: 1\n');
});

test('a dictionary gives the widths, from beside the file that names it, and the topology has the last word', async () => {
  const dictionary = peerDictionary({ FwSizeStoreType: 'U32' }, { constants: { FW_SERIALIZE_TRUE_VALUE: 1 } });
  const files = (wire) => ({
    'main.yaml': 'name: T\ninclude: [obc/part.yaml]',
    'obc/part.yaml': main(wire),
    'obc/obc.json': dictionary,
  });
  expect(await wireOf(files('{ dictionary: obc.json }'))).toMatchObject({ sizeBytes: 4, trueByte: 1 });
  expect(await wireOf(files('{ dictionary: obc.json, sizeBytes: 8 }'))).toMatchObject({ sizeBytes: 8, trueByte: 1 });
});

test('CCSDS framers that differ from the dictionary are warned of', async () => {
  const constants = { 'ComCfg.SpacecraftId': 7, 'ComCfg.TmFrameFixedSize': 248 };
  const files = { 'main.yaml': 'name: T\nwire: { dictionary: d.json }\ninclude: [tprime:gds]' };
  const set = ['tmFramer.spacecraftId=7'];
  const { warnings } = await load({ ...files, 'd.json': peerDictionary({}, { constants }) }, { set });
  expect(warnings.map(({ message }) => message).sort()).toEqual([
    expect.stringContaining('tcDeframer.spacecraftId is 68, but the dictionary that wire names has 7'),
    expect.stringContaining('tmFramer.frameSize is 1024, but the dictionary that wire names has 248'),
  ]);
});

test.each([
  ['{ sizeBytes: 3 }', '', /^main.yaml:2:20: wire.sizeBytes: expected 2 or 4 or 8/],
  ['{ sizebytes: 4 }', '', /Did you mean "sizeBytes"/],
  ['{ profile: fprime-4.3 }', '', /^main.yaml:2:18: There is no wire profile .* wire: { dictionary: PATH }.$/],
  ['{ trueByte: 0 }', '', /trueByte and falseByte must differ/],
  ['{ dictionary: d.json }', '{ "metadata"', /^main.yaml:2:21: Cannot use the dictionary: d.json/],
  ['{ dictionary: d.json }', peerDictionary({ FwOpcodeType: 'U16' }), /FwOpcodeType has 2 byte\(s\), not 4/],
  ['{ dictionary: d.json }', peerDictionary({ FwPacketDescriptorType: 'U8' }), /FwPacketDescriptorType has 1 byte/],
])('wire: %s is refused with its cause: %#', async (wire, dictionary, fault) => {
  expect(await faultsOf({ 'main.yaml': main(wire), 'd.json': dictionary })).toEqual([expect.stringMatching(fault)]);
});

test('includes agree if their profiles come out the same', async () => {
  const files = (wire) => ({
    'main.yaml': 'name: T\ninclude: [a.yaml, b.yaml]',
    'a.yaml': main('{ sizeBytes: 4 }'),
    'b.yaml': `wire: ${wire}`,
  });
  expect(await wireOf(files('{ profile: fprime-4.1, sizeBytes: 4 }'))).toMatchObject({ sizeBytes: 4 });
  expect(await faultsOf(files('fprime-4.1'))).toEqual([expect.stringContaining('for fprime-4.1 with sizeBytes 4.')]);
});

test('nodes whose profiles differ in one part are told so, and link up once they agree', async () => {
  const links = [{ settings: { port: await freePort() } }];
  const [a, b] = ends();
  const run = async (node, wire) =>
    (await linked({ a: on('left', a), b: on('right', b) }, ['a.send -> b.take'], { links, wire }))(node);
  const left = await run('left', { sizeBytes: 4 });
  const right = await run('right', 'fprime-4.1');
  await right.nth('Mismatch', 2);
  expect(right.named('Mismatch').map(({ args }) => args.detail)).toContain(
    'only the peer has wire: fprime-4.1 with sizeBytes 4',
  );
  expect(left.named('LinkUp')).toEqual([]);

  await right.deployment.stop();
  await run('right', { sizeBytes: 4 });
  a.out.send({ n: 1 });
  expect(await until(() => b.calls.take[0])).toEqual({ n: 1 });
});
