// The opening of a node's executable. Node compiles a script anew at each start, which takes a quarter of that start. So the
// program follows in a comment, which costs Node nothing, and is run from here with V8's compiled code from the last start.

import { compileCached } from '../../launch/loader/cached-script.js';
import { programIn } from './program-comment.js';

const { readFileSync, realpathSync } = process.getBuiltinModule('node:fs');
const { crc32 } = process.getBuiltinModule('node:zlib');

const filename = realpathSync(process.argv[1]!);
const bytes = readFileSync(filename);
const id = `${bytes.length} ${crc32(bytes)}`;
const { script, saveCode } = compileCached(programIn(bytes.toString()), filename, id);
(script.runInThisContext() as (onReady: () => void) => void)(saveCode);
