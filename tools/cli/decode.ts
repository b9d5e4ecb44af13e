import { reasonOf } from '../../components/os/disk/disk-errors.js';
import type { Dictionary } from '../../framework/dictionary/dictionary.js';
import { escapeControls } from '../../framework/io/index.js';
import { seconds, toJson } from '../describe/json-values.js';
import { readComLog, type ComLogItem } from '../ground/formats/com-log.js';
import { isDataProduct, readDataProduct, type ProductItem } from '../ground/formats/product-file.js';
import { complain } from '../launch/process/complain.js';
import { LineOutput } from '../launch/process/line-output.js';
import { EXIT } from '../launch/process/process-end.js';
import type { DictionaryFlags } from './dictionary-options.js';
import { openDictionary } from './open-dictionary.js';

type Item = ComLogItem | ProductItem;

/** Output is written, and waited for, in batches of about this many characters. */
const BATCH_LENGTH = 64 * 1024;
/** Only so many are listed for a file, since with the wrong dictionary every packet is a problem. */
const PROBLEMS_LISTED = 100;

/** Prints data products and ComLogger files as JSON lines. Gives the exit status. */
export async function decode(dictionaryFile: string, files: string[], flags: DictionaryFlags): Promise<number> {
  const dictionary = openDictionary(dictionaryFile, flags);
  const output = new LineOutput(true, () => undefined);
  let status: number = EXIT.clean;
  for (const file of files) {
    try {
      if ((await printFile(dictionary, file, output)) > 0) status = EXIT.failure;
    } catch (error) {
      complain(`cannot read ${file}: ${reasonOf(error)}`);
      status = EXIT.failure;
    }
  }
  return status;
}

/** Gives the number of problems. */
async function printFile(dictionary: Dictionary, file: string, output: LineOutput): Promise<number> {
  const isProduct = await isDataProduct(dictionary, file);
  const items = isProduct ? readDataProduct(dictionary, file) : readComLog(dictionary, file);
  let problems = 0;
  let batch = '';
  try {
    for await (const item of items) {
      if (output.failed) break;
      if (item.kind !== 'problem') batch += lineOf(item, file);
      else if (++problems <= PROBLEMS_LISTED) complain(`${file}, at byte ${item.offset}: ${item.message}`);
      if (batch.length < BATCH_LENGTH) continue;
      await output.writeAndWait(batch);
      batch = '';
    }
  } finally {
    await output.writeAndWait(batch);
  }
  if (problems > PROBLEMS_LISTED) complain(`${file} has ${problems} problems in all.`);
  return problems;
}

/** As `tprime run --json` prints its records. */
function lineOf(item: Item, file: string): string {
  const time = 'time' in item && { time: seconds(item.time) };
  return `${escapeControls(toJson({ ...item, ...time, ...(item.kind === 'product' && { file }) }))}\n`;
}
