import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { writeDeclarations } from '../../../tools/ground/declarations/declarations.js';
import { alias, array, dictionaryOf, enumeration, params, ref, struct } from '../../support/dictionaries.js';
import { folderWith } from '../../support/files.js';

const ESCAPE = '*/ } export const escaped = 1; interface X { /*\n// @ts-expect-error\u2028@ts-expect-error';

const dictionary = dictionaryOf({
  metadata: { deploymentName: ESCAPE, frameworkVersion: '4.1.0' },
  typeDefinitions: [
    enumeration('M.Mode', 'U8', { ON: 1, OFF: 2 }),
    alias('Types', 'M.Mode'),
    array('M.Pair', 'F32', 2),
    array('M.Line', 'M.Pair', 100),
    struct('M.Fix', { new: 'M.Pair', class: 'Types', count: 'U64' }),
  ],
  commands: [
    { name: 'M.a.SET', opcode: 1, formalParams: params({ mode: 'M.Mode', at: 'M.Pair' }), annotation: ESCAPE },
    { name: 'M.a.RESET', opcode: 2 },
    { name: 'M.b.RESET', opcode: 3 },
  ],
  events: [{ name: 'M.a.Said', id: 1, severity: 'FATAL', formalParams: params({ text: 8, on: 'bool' }) }],
  telemetryChannels: [
    { name: 'M.a.Fix', id: 1, type: ref('M.Fix') },
    { name: 'M.a.Line', id: 2, type: ref('M.Line') },
  ],
});

const RIGHT = [
  "command('M.a.SET', { mode: 'ON', at: [1, 2] });",
  "command('SET', { mode: 'OFF', at: [1, 2] });",
  "command('b.RESET', {});",
  "event('Said').text.length; event('a.Said').on === true;",
  "channel('Fix').count + 1n; channel('Fix').class === 'ON'; channel('Line')[99][1] * 2;",
];
const WRONG = [
  "command('M.a.SEET', { mode: 'ON', at: [1, 2] });",
  "command('RESET', {});",
  "command('SET', { mode: 'DIM', at: [1, 2] });",
  "command('SET', { mode: 'ON', at: [1] });",
  "command('SET', { mode: 'ON' });",
  "command('a.RESET', { hard: true });",
  "event('Sad');",
  "event('Said').txt;",
  "channel('Fix').count + 1;",
];

test("wrong names and arguments do not compile, and the dictionary's text stays text", () => {
  const uses = [
    ...RIGHT,
    ...WRONG,
    "import type { Vehicle as V } from './vehicle';",
    "declare function command<N extends keyof V['commands']>(name: N, args: V['commands'][N]): void;",
    "declare function event<N extends keyof V['events']>(name: N): V['events'][N];",
    "declare function channel<N extends keyof V['channels']>(name: N): V['channels'][N];",
  ];
  const folder = folderWith({ 'vehicle.ts': writeDeclarations(dictionary), 'uses.ts': uses.join('\n') });
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2020,
    lib: ['lib.es5.d.ts'],
    types: [],
    skipLibCheck: true,
  };
  const program = ts.createProgram([join(folder, 'uses.ts')], options);
  const declarations = program.getSourceFile(join(folder, 'vehicle.ts'));

  const refused = ts.getPreEmitDiagnostics(program).map(({ file, start }) => {
    return file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
  });
  expect(refused).toEqual(WRONG);
  expect(declarations.statements.map(({ name }) => name.text)).toEqual([
    'Vehicle',
    'Types',
    'Commands',
    'Events',
    'Channels',
  ]);
});
