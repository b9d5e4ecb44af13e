// A recording holds calls in batches. This gives each call its own place among the other records.

import type { Time } from '../../../framework/index.js';
import { messageOf } from '../../../framework/types/errors.js';
import { timeFromEpochMicroseconds } from '../../../framework/types/time.js';
import type { CallRecord } from '../../launch/feed.js';
import type { ReadOptions, Recording } from '../../recording/reader/recording.js';
import type { JournalRecord, Recorded, RecordedRecord } from '../../recording/records.js';
import { callsIn } from '../../recording/replay/calls.js';

/** A batch is recorded this soon after its calls, in microseconds, unless its node is stuck. */
const LAG = 2e6;
/** Putting calls in order holds back no more records than this. */
const MAX_HELD = 20_000;

export interface RecordedCall extends CallRecord {
  readonly time: Time;
}

export interface Shown extends Omit<Recorded, 'record'> {
  readonly record: RecordedRecord | RecordedCall;
}

type Query = ReadOptions & Required<Pick<ReadOptions, 'from' | 'to' | 'kinds' | 'names'>>;

function* unpack({ at, description }: Recorded, { node, bytes }: JournalRecord, query: Query): Generator<Shown> {
  try {
    for (const call of callsIn(bytes, description.journals[node])) {
      const { name, portNum } = call;
      if (!query.names(name)) continue;
      const time = Math.round(1000 * call.timeMs);
      const record: RecordedCall = {
        kind: 'call',
        node,
        time: timeFromEpochMicroseconds(time),
        name,
        portNum,
        args: call.args(),
      };
      // A call has only the time of day, which may have been stepped.
      yield { at: Math.abs(time - at) < LAG ? time : at, record, description };
    }
  } catch (error) {
    const text = `some calls of ${node} cannot be read: ${messageOf(error)}`;
    yield { at, record: { kind: 'gap', node, cause: 'damaged', text }, description };
  }
}

/** As the recording's `read`, with calls in place of the journal. */
export async function* readWithCalls(recording: Recording, query: Query): AsyncGenerator<readonly Shown[], void> {
  if (!query.kinds.includes('journal')) {
    yield* recording.read(query);
    return;
  }
  const { from, to } = query;
  const held: Shown[] = [];

  function release(before: number): Shown[] {
    held.sort((a, b) => a.at - b.at);
    const due = held.findLastIndex(({ at }) => at < before) + 1;
    return held.splice(0, Math.max(due, held.length - MAX_HELD / 2));
  }

  let releasedAt = -Infinity;
  for await (const batch of recording.read({ ...query, from: from - LAG, to: to + LAG })) {
    for (const recorded of batch) {
      const { at, record } = recorded;
      for (const shown of record.kind === 'journal' ? unpack(recorded, record, query) : [recorded])
        if (shown.at >= from && shown.at <= to) held.push(shown);
      if (held.length < MAX_HELD && at < releasedAt + LAG) continue;
      releasedAt = at;
      yield release(at - LAG);
    }
  }
  yield held.sort((a, b) => a.at - b.at);
}
