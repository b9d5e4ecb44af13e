// In a supervised node's process: the RecorderModule, which sends that node's messages to the supervisor's writer.

import { systemTime } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { ChildRecorder } from '../../launch/supervisor/messages.js';
import { Secrets } from '../secrets.js';
import { Timeline } from '../timeline.js';
import { Courier, type Send } from './courier.js';
import { describePlans } from './describe-plans.js';
import { Encoder } from './encoder.js';
import { NodeCapture } from './node-capture.js';
import { rescueAtLastChance } from './rescue.js';

export const CHILD_RECORDER_URL = import.meta.url;
/** A node that is killed loses at most so much of its last time. */
export const CHILD_FLUSH_MS = 50;

export interface ChildOptions {
  readonly patterns: readonly string[];
  readonly secrets: readonly string[];
  /** What the supervisor's timeline gave to be shared. */
  readonly timeline: number;
}

/** The package's bundle finds the modules that a node imports by URL through this name. */
export function observe(plan: NodePlan, send: Send, { patterns, secrets, timeline }: ChildOptions): ChildRecorder {
  const courier = new Courier(send);
  const encoder = new Encoder(
    describePlans([plan], patterns),
    new Secrets(secrets),
    Timeline.sharedAs(timeline),
    courier,
  );
  return {
    attach(runtime) {
      const onFlushed = (): void => void courier.flush();
      const capture = new NodeCapture(runtime, plan, encoder, {
        patterns,
        time: systemTime,
        flushMs: CHILD_FLUSH_MS,
        onFlushed,
      });
      rescueAtLastChance(
        () => capture.flush(),
        () => courier.sendNow(),
      );
    },
    drain: () => courier.drain(),
  };
}
