import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asComment, programIn } from '../../../tools/build/inside/program-comment.js';

const piece = fc.constantFrom('*', '/', '_', '*/', '*_/', '\n', '/*', '$1', 'é', 'throw 1;');

test('any program stays inside its comment, and comes back as it was', () =>
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      const program = pieces.join('');
      expect(programIn(runInNewContext(`String(__program); ${asComment(program)}`))).toBe(program);
    }),
  ));
