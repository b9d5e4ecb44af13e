import { loadTopology } from '../../framework/topology/load.js';
import { writeDictionary } from '../dictionary/dictionary.js';
import { createHost } from '../loader/host.js';
import { printWarnings } from '../output/faults.js';
import { LineOutput } from '../output/line-output.js';
import { EXIT } from './process-end.js';

export async function dict(file: string, options: { readonly set?: string[] }): Promise<number> {
  // What a user's module prints while loading must not end up in the dictionary.
  const output = new LineOutput(true, () => undefined);
  const { text, warnings } = writeDictionary(await loadTopology(file, createHost(), options), file);
  printWarnings(warnings);
  output.write(text);
  return EXIT.clean;
}
