import { parseDictionary } from '../../framework/dictionary/load.js';
import { PacketDecoder } from '../../framework/dictionary/packet-decoder.js';
import { loadTopology } from '../../framework/topology/load.js';
import { writeDictionary } from '../../tools/describe/dictionary/dictionary.js';
import { createHost } from '../../tools/launch/loader/host.js';
import { vehicle } from './ground.js';
import { fromHex } from './network.js';

/** A reference to a type, as a dictionary writes it. A number is a string of that size. */
export const ref = (type) => (typeof type === 'number' ? { name: 'string', size: type } : { name: type });
export const params = (fields) => Object.entries(fields).map(([name, type]) => ({ name, type: ref(type) }));

export const alias = (qualifiedName, type) => ({ kind: 'alias', qualifiedName, underlyingType: ref(type) });
export const array = (qualifiedName, type, size) => ({ kind: 'array', qualifiedName, elementType: ref(type), size });
export const constant = (qualifiedName, value) => ({ qualifiedName, value });

export function enumeration(qualifiedName, type, constants) {
  const enumeratedConstants = Object.entries(constants).map(([name, value]) => ({ name, value }));
  return { kind: 'enum', qualifiedName, representationType: ref(type), enumeratedConstants };
}

export function struct(qualifiedName, fields) {
  const members = Object.entries(fields).map(([name, type], index) => [name, { type: ref(type), index }]);
  return { kind: 'struct', qualifiedName, members: Object.fromEntries(members) };
}

/** A 4.1 dictionary with these lists, in which a bigint has all its digits. */
export function dictionaryText(lists) {
  const content = { metadata: { deploymentName: 'Sat', frameworkVersion: 'v4.1.0' }, commands: [], ...lists };
  const marked = JSON.stringify(content, (_, value) => (typeof value === 'bigint' ? `${value}n` : value), 1);
  return marked.replace(/"(-?\d+)n"/g, '$1');
}

export const dictionaryOf = (lists, options) =>
  parseDictionary({ file: 'd.json', text: dictionaryText(lists) }, options);

/** What `tprime dict` writes for a topology, read back. */
export async function dictionaryOfTopology(source) {
  const topology = await loadTopology(source, createHost(), { enforce: 'features' });
  const { text } = writeDictionary(topology, 'topology');
  return { topology, dictionary: parseDictionary({ file: 'd.json', text }) };
}

/** The dictionary of the component that the vectors were recorded for. */
export async function demoDictionary(version) {
  const { demo } = await vehicle(version);
  const instances = { 'Demo.probe': { type: demo.type, baseId: 256 } };
  return (await dictionaryOfTopology({ name: 'Demo', wire: `fprime-${version}`, instances })).dictionary;
}

export const TIME = { base: 2, context: 0, seconds: 1_700_000_000, microseconds: 123_456 };
export const TIME_HEX = '0002006553f1000001e240';

/** The records and problems that packets, given in hex or as bytes, are decoded to. */
export function decoded(dictionary, ...packets) {
  const items = [];
  const add = (item) => items.push(item);
  const decoder = new PacketDecoder(dictionary, { node: 'main', event: add, telemetry: add, problem: add });
  for (const packet of packets)
    decoder.decode(typeof packet === 'string' ? fromHex(packet.replaceAll(' ', '')) : packet);
  return items;
}
