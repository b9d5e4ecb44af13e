import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { withNodeImportsAsConstants } from '../../../tools/build/node-imports.js';

const IMPORTS = ["import { join as joined, sep } from 'node:path';", "import { tmpdir, } from 'node:os';"];

test('the names mean the same, each import keeps its line, and a module that is seldom needed loads on use', () => {
  const code = withNodeImportsAsConstants(IMPORTS.join('\n'));
  const loaded = new Set();
  function getBuiltinModule(name) {
    loaded.add(name);
    return process.getBuiltinModule(name);
  }
  const given = new Function('process', `${code}\nreturn { joined, sep, tmpdir };`)({ getBuiltinModule });
  expect([code.split('\n').length, [...loaded]]).toEqual([2, ['node:path']]);
  expect([given.joined('a', 'b'), given.tmpdir()]).toEqual([`a${given.sep}b`, tmpdir()]);
});

test('other imports are left to the bundler', () => {
  const text = "import threads from 'node:worker_threads';\nimport { z } from 'zod';";
  expect(withNodeImportsAsConstants(text)).toBe(text);
});
