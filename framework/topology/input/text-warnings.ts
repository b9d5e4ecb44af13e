// Warnings about text that its schema accepts, but that is likely not what was meant.

import type { Faults } from '../fault.js';
import { invisibleIn, oddCharacterIn, unwrap } from './characters.js';
import { label, type Field } from './field.js';
import { LooseText, textOf } from './loose-text.js';
import type { TextLeaf } from './schema-walk.js';

/** The characters of `text` that likely came with a paste. Inside prose or other scripts, none does. */
function strayCharacters(text: string): string {
  const inner = unwrap(text);
  const start = text.indexOf(inner);
  const around = text.slice(0, start) + text.slice(start + inner.length);
  const invisible = invisibleIn(inner);
  const visible = inner.match(/[!-~]/g)?.length ?? 0;
  const isOneWord = visible + invisible.length === inner.length;
  // A Windows line end inside text of several lines is meant, as in a greeting.
  return around.replaceAll('\r\n', '') + (isOneWord ? invisible : '');
}

function warnOfStrayCharacters(field: Field, text: string, name: string, faults: Faults): void {
  const odd = oddCharacterIn(text) && oddCharacterIn(strayCharacters(text));
  if (odd === undefined) return;
  const position = field.position();
  // A character that was written as an escape is meant, and is not in the file's own text.
  if (!(field.value instanceof LooseText) && oddCharacterIn(position.excerpt ?? '') === undefined) return;
  faults.warn(position, `${name} holds ${odd}, which is kept as part of the text.`, `${position.file} ${text}`);
}

/** `read` is the field that the leaves are from, as it was read in the end. */
export function warnOfText(leaves: readonly TextLeaf[], read: Field, subject: string, faults: Faults): void {
  for (const { at, path, warning } of leaves) {
    const field = read.at(at);
    const text = textOf(field.value);
    if (text === undefined) continue;
    if (!path) warnOfStrayCharacters(field, text, label(subject, at), faults);
    const own = warning?.(text);
    if (own !== undefined) faults.warn(field.position(), `${label(subject, at)} ${own}.`, `${text} ${own}`);
  }
}
