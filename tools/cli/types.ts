import { writeDeclarations } from '../ground/declarations/declarations.js';
import { LineOutput } from '../launch/process/line-output.js';
import type { DictionaryFlags } from './dictionary-options.js';
import { openDictionary } from './open-dictionary.js';

export async function types(file: string, flags: DictionaryFlags): Promise<void> {
  const text = writeDeclarations(openDictionary(file, flags));
  await new LineOutput(true, () => undefined).writeAndWait(text);
}
