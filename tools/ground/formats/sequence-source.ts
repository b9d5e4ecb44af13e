import { decodeFile } from '../../../framework/io/text-file.js';
import { FileWindow } from './file-window.js';
import { LONGEST_SEQUENCE } from './sequence.js';

/** A sequence's text, or its bytes if it has been compiled already. Its errors do not name the file. */
export async function readSequenceSource(file: string): Promise<string | Uint8Array> {
  const window = await FileWindow.open(file);
  try {
    await window.fill(LONGEST_SEQUENCE + 1);
  } finally {
    await window.close();
  }
  if (window.bytes.length > LONGEST_SEQUENCE) throw new Error(`it is larger than ${LONGEST_SEQUENCE} bytes`);
  const bytes = Buffer.from(window.bytes);
  // A compiled one starts with its size, whose first byte is 0.
  return bytes[0] === 0 ? bytes : decodeFile(bytes);
}
