// The opening of a node's executable. Node compiles a script anew at each start, which takes a quarter of that start. So the
// program follows in a comment, which costs Node nothing, and is run from here with V8's compiled code from the last start.

import { compileCached } from '../../launch/loader/cached-script.js';
import { programIn } from './program-comment.js';

/** Its body is that comment. Its text is the one that Node has read, so the file need not be read again. */
declare function __program(): void;

/** A hash of the program as it was built. */
declare const __programId: string;

const { realpathSync, statSync } = process.getBuiltinModule('node:fs');

const file = realpathSync(process.argv[1]!);
// The time tells of an edit since the build.
const id = `${__programId} ${statSync(file).mtimeMs}`;
const { script, saveCode } = compileCached(programIn(__program.toString()), file, id);
(script.runInThisContext() as (onReady: () => void) => void)(saveCode);
