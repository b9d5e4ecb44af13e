// Kinds of value that many components' configurations have.

import { z } from 'zod';

/** A time of up to a day. */
export const milliseconds = z.int().min(0).max(86_400_000);

/** A path, which is relative to the file that gives it. */
export const filePath = z.string().min(1).meta({ path: true });
