import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readEntryPoints } from '../../../tools/reference/exports.js';
import { PAGE, referencePage } from '../../../tools/reference/page.js';
import { ROOT, folderWith } from '../../support/files.js';

const SAMPLE = `
/**
 * Holds a value,
 * or none.
 */
export class Box<T> extends Base {
  /** Makes an empty one. */
  static empty(): Box<never> { return new Box(0); }
  constructor(readonly capacity: number, private label = '') { super(); }
  /** Puts it in. */
  put(value: T, options?: { readonly force?: boolean }): boolean { return true; }
  /** @internal */
  audit(): void {}
  protected guard(): void {}
  #secret = 0;
}
class Base {
  get size(): number { return 0; }
}

/** Reads it. */
export function read(name: string): string;
export function read(name: string, fallback?: string): string;
export function read(...args: unknown[]): unknown { return ''; }

export const Pump = defineComponent({ name: 'Pump', description: 'Moves water.' }).implement(() => ({}));
export type Result = { ok: true } | { ok: false };
export type Keys<T> = { [K in keyof T]: K };
/** @internal */
export const HIDDEN = 1;
`;

test('it gives each public name with its signature, its comment and its public members', () => {
  const manifest = { name: 'sample', exports: { './box': { types: './dist/box.d.ts' }, './data': './data.json' } };
  const entryPoints = readEntryPoints(folderWith({ 'package.json': JSON.stringify(manifest), 'box.ts': SAMPLE }));
  expect(entryPoints.map(({ name }) => name)).toEqual(['sample/box']);

  const byName = Object.fromEntries(entryPoints[0].exports.map((one) => [one.name, one]));
  expect(Object.keys(byName).sort()).toEqual(['Box', 'Keys', 'Pump', 'Result', 'read']);
  expect(byName.Box.text).toBe('Holds a value, or none.');
  expect(byName.Box.members.map(({ signature, text }) => [signature, text])).toEqual([
    ['new Box(capacity: number, label?)', ''],
    ['Box.empty(): Box<never>', 'Makes an empty one.'],
    ['capacity: number', ''],
    ['put(value: T, options?: { force?: boolean }): boolean', 'Puts it in.'],
    ['size: number', ''],
  ]);
  expect(byName.read).toMatchObject({ signature: 'read(name: string, fallback?: string): string', text: 'Reads it.' });
  expect(byName.Pump).toMatchObject({ kind: 'constant', text: 'Moves water.' });
  expect(byName.Result).toMatchObject({ signature: 'Result = { ok: true } | { ok: false }', members: [] });
  expect(byName.Keys.signature).toBe('Keys');
});

describe("tprime's own reference", () => {
  const entryPoints = readEntryPoints(ROOT);

  test('says of every export what it is', () => {
    const undescribed = entryPoints.flatMap(({ exports }) => exports.filter(({ text }) => text === ''));
    expect(undescribed.map(({ name }) => name)).toEqual([]);
  });

  test('is current. If not, run `npm run reference`', async () => {
    const path = join(ROOT, PAGE);
    expect(readFileSync(path, 'utf8')).toBe(await referencePage(entryPoints, path));
  });
});
