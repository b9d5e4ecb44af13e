import { readFileSync } from 'node:fs';
import * as tprime from 'tprime';
import { F32, I16, I32, U16, U8, bool, defineArray, defineEnum, defineStruct, string } from 'tprime';

export const readVectors = (name) =>
  JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url), 'utf8'));

const Mode = defineEnum('Demo.Mode', { OFF: 0, IDLE: 1, RUN: 2, SAFE: 255 }, U8);
const Vec3 = defineArray('Demo.Vec3', F32, 3);
const Bytes4 = defineArray('Demo.Bytes4', U8, 4);
const Point = defineStruct('Demo.Point', { x: I16, y: I16 });
const counts = defineArray('Demo.Counts', U16, 2);

const NAMED = [
  Mode,
  Vec3,
  Bytes4,
  Point,
  defineEnum('Demo.Level', { LOW: -1, MID: 0, HIGH: 100000 }, I32),
  defineEnum('Demo.Trim', { DOWN: -300, UP: 300 }, I16),
  defineArray('Demo.Names', string(8), 2),
  defineArray('Demo.Modes', Mode, 2),
  defineArray('Demo.Grid', Bytes4, 2),
  defineArray('Demo.Path', Point, 2),
  defineStruct('Demo.Status', { mode: Mode, at: Point, velocity: Vec3, counts, label: string(16), ok: bool }),
];

export const DEMO = Object.fromEntries(NAMED.map((type) => [type.name.slice('Demo.'.length), type]));

export function typeOfVector({ type, maxSize = 80, representation, constants }) {
  if (type === 'string') return string(maxSize);
  if (type !== 'enum') return NAMED.find(({ name }) => name === type) ?? tprime[type];
  const numbered = Object.entries(constants).map(([name, value]) => [name, BigInt(value)]);
  return defineEnum('Demo.Edge', Object.fromEntries(numbered), tprime[representation]);
}

export function valueOfVector({ type, value }) {
  if (/^[UI]64$/.test(type)) return BigInt(value);
  return /^F(32|64)$/.test(type) ? Number(value) : value;
}
