import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { readSecret } from '../../../components/os/secrets.js';
import { folderWith } from '../../support/files.js';

function errorFrom(key, name) {
  try {
    return readSecret(key, join(folderWith({}), name));
  } catch (error) {
    return inspect(error);
  }
}

test.each([
  ['tls.psk', '00112233445566778899aabbccddeeff'],
  ['tls.key', '-----BEGIN PRIVATE KEY----- AAAA/BBBB'],
  ['password', 'hunter2'],
])('a secret that was pasted into %sFile is not shown', (key, pasted) => {
  expect(errorFrom(key, pasted)).toContain(`${key}File: cannot read the file`);
  expect(errorFrom(key, pasted)).not.toContain(pasted);
});

test.each([
  ['tls.psk', 'absent'],
  ['password', 'keys/rover.txt'],
])('an ordinary %sFile that is missing is named', (key, name) => {
  expect(errorFrom(key, name)).toContain(`${name} (ENOENT)`);
});
