import type { Overrides } from '../../framework/topology/input/overrides.js';
import { writeDictionary } from '../describe/dictionary/dictionary.js';
import { loadToDescribe, printResult } from './describing.js';
import { printWarnings } from './output/faults.js';

export function dict(file: string, options: Overrides): Promise<void> {
  return printResult(async () => {
    const { text, warnings } = writeDictionary(await loadToDescribe(file, options), file);
    printWarnings(warnings);
    return text;
  });
}
