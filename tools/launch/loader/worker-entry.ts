// Where a user's worker starts. Its first argument is the worker's own file.

import { runMain } from 'node:module';
import { pathToFileURL } from 'node:url';
import { explainCommonJs } from '../../../framework/runtime/commonjs-errors.js';
import { TYPESCRIPT_FILE } from './compile.js';
import { registerImportRules } from './register.js';
import { enableTypeScriptWorkers } from './workers.js';

process.argv.splice(1, 1);
const file = process.argv[1]!;
process.setSourceMapsEnabled(true);
registerImportRules({ compiled: {} });
enableTypeScriptWorkers();

if (TYPESCRIPT_FILE.test(file)) {
  await import(pathToFileURL(file).href).catch((error: unknown) => {
    throw explainCommonJs(error);
  });
} else {
  runMain(file);
}
