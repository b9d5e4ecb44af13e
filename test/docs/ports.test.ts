import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as components from '../../components/index.js';
import * as framework from '../../framework/index.js';
import { ROOT } from '../support/files.js';

const exported = { ...framework, ...components };
const exportsWhere = (fits) => Object.entries(exported).filter(([, value]) => fits(value));

/** The cells of each table row of the page, by the name in its first. */
const rows = new Map(
  [...readFileSync(join(ROOT, 'docs/ports.md'), 'utf8').matchAll(/^\| `(\w+)` +\|(.*)\|$/gm)].map(([, name, rest]) => [
    name,
    rest.split('|').map((cell) => cell.replaceAll('`', '').trim()),
  ]),
);

const fieldsOf = ({ fields }) =>
  Object.entries(fields)
    .map(([name, type]) => `${name}: ${nameOf(type)}`)
    .join(', ');

function nameOf(type) {
  const [own] = exportsWhere((value) => value === type);
  if (own) return own[0];
  return type.kind === 'struct' ? `{ ${fieldsOf(type)} }` : type.name.replace('bytes(65535)', 'bytes');
}

test('the page of standard ports gives the fields and the result of every exported port', () => {
  const ports = exportsWhere((value) => value.args?.kind === 'struct');
  expect(ports.map(([name]) => name)).toContain('Sched');
  for (const [name, { args, returns, request }] of ports) {
    const result = returns ?? request?.returns;
    expect.soft(rows.get(name)?.slice(0, 2), name).toEqual([fieldsOf(args), result ? nameOf(result) : '']);
  }
});

test('it gives the constants of every exported enum', () => {
  const enums = exportsWhere((value) => value.kind === 'enum');
  expect(enums.map(([name]) => name)).toContain('SendStatus');
  for (const [name, { constants }] of enums) {
    expect.soft(rows.get(name), name).toEqual([Object.keys(constants).join(', ')]);
  }
});
