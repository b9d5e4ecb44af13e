/** A dictionary cannot be used, or lacks what was asked of it. The message names the file and the place. */
export class DictionaryError extends Error {
  override readonly name = 'DictionaryError';
}
