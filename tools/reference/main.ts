// `npm run reference`: writes the API reference, and names each export that has no doc comment.

import { writeFileSync } from 'node:fs';
import { readEntryPoints } from './exports.js';
import { PAGE, referencePage } from './page.js';

const entryPoints = readEntryPoints(process.cwd());
writeFileSync(PAGE, await referencePage(entryPoints, PAGE));

for (const { name: entryPoint, exports } of entryPoints) {
  for (const { name, text } of exports) {
    if (text === '') process.stderr.write(`${name} in ${entryPoint} has no doc comment\n`);
  }
}
