import { dirname, isAbsolute, resolve } from 'node:path';
import type { z } from 'zod';
import { nested, type Field } from './field.js';
import { LooseText } from './loose-text.js';
import { filePaths } from './schema-walk.js';

/** A path as written in `fromFile`. Backslashes count as slashes, so files from Windows work everywhere. */
export function resolvePath(written: string, fromFile: string): string {
  return resolve(dirname(fromFile), written.replaceAll('\\', '/'));
}

/** Makes each path in a configuration absolute: from the file that gave it, or else from the working folder. */
export function withAbsolutePaths(schema: z.ZodType, field: Field): Field {
  const layers = filePaths(schema, field.value).flatMap((path) => {
    const leaf = field.at(path);
    const written = leaf.value instanceof LooseText ? leaf.value.text : leaf.value;
    if (typeof written !== 'string' || written === '' || isAbsolute(written)) return [];
    const { file } = leaf.position();
    return [nested(path, isAbsolute(file) ? resolvePath(written, file) : resolve(written))];
  });
  return field.overlaid(layers);
}
