// The calls on outputs in a journal, for those who print or count them.

import { readBatch } from '../../../framework/runtime/journal/batch-reader.js';
import { Form, Kind } from '../../../framework/runtime/journal/entries.js';
import type { Site } from '../../../framework/runtime/journal/sites.js';
import { snapshot } from '../../../framework/runtime/snapshot.js';
import { readLayout } from './layout.js';

export interface RecordedCall {
  /** The output, as `instance.port`. */
  readonly name: string;
  readonly portNum: number;
  /** By the node's clock, since 1970. */
  readonly timeMs: number;
  /** Plain data, with a buffer as its bytes. Undefined if they were not recorded. Throws if they are damaged. */
  args(): unknown;
}

function isOutput({ name, member }: Site): boolean {
  return member !== undefined && name === `out.${member}`;
}

/** Throws if the batch or the description is damaged. */
export function* callsIn(batch: Uint8Array, description: unknown): Iterable<RecordedCall> {
  const { sites } = readLayout(description);
  for (const entry of readBatch(batch).entries) {
    const row = entry.kind === Kind.call ? sites[entry.site] : undefined;
    if (!row || !isOutput(row.packers.site)) continue;
    yield {
      name: `${row.instance}.${row.packers.site.member!}`,
      portNum: entry.index,
      timeMs: entry.timeMs,
      args: () => (entry.form === Form.withheld ? undefined : snapshot(row.packers.args.unpack(entry))),
    };
  }
}
