// The entry point tprime/ground.

export { connectGround } from './connect-ground.js';
export { GroundError } from './ground-error.js';
export type { GroundOptions } from './options.js';
export type { Ground } from './types.js';

export type { Dictionary } from '../../framework/dictionary/dictionary.js';
export { DictionaryError } from '../../framework/dictionary/error.js';
export { loadDictionary, type DictionaryOptions } from '../../framework/dictionary/load.js';
export { readComLog, type ComLogItem } from './formats/com-log.js';
export { readDataProduct, type ProductItem } from './formats/product-file.js';
export { SequenceError, compileSequence, type CompileOptions } from './formats/sequence.js';
