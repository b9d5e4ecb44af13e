// The opening of a node's executable. Node compiles a script anew at each start, which takes a quarter of that start. So the
// program follows in a comment, which costs Node nothing, and is run from here with V8's compiled code from the last start.

import { compileCached } from '../../launch/loader/cached-script.js';
import { programIn } from './program-comment.js';

/** Its body is that comment. Its text is the one that Node has read, so the file need not be read again. */
declare function __program(): void;

const { realpathSync } = process.getBuiltinModule('node:fs');
const { crc32 } = process.getBuiltinModule('node:zlib');

const program = programIn(__program.toString());
const { script, saveCode } = compileCached(
  program,
  realpathSync(process.argv[1]!),
  `${program.length} ${crc32(program)}`,
);
(script.runInThisContext() as (onReady: () => void) => void)(saveCode);
