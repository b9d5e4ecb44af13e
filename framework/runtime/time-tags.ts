import { codecOf } from '../codec/codec.js';
import { Time } from '../types/time.js';
import { PortCallError } from './port-call-error.js';
import { shiftedTime } from './remote/shared-time.js';
import type { Shell } from './shell.js';

/** The time for an instance's events and telemetry: from its `$time` port if wired, else from the node that it follows or the clock. */
export function timeTagger(shell: Shell): () => Time {
  const { node } = shell;
  const ask = shell.standardOutput('$time');
  const source = node.timeFrom.get(shell.instance.name);
  if (!ask && source !== undefined) return () => shiftedTime(node.time.time(), node.peers.newsOf(source)?.clock);
  if (!ask) return () => node.time.time();
  const { copy } = codecOf(Time);
  // A time source that logs while answering would otherwise ask itself without end.
  let asking = false;
  return () => {
    if (asking || node.beforeWiring) return node.time.time();
    asking = true;
    try {
      return copy(ask({}));
    } catch (error) {
      if (!(error instanceof PortCallError)) shell.reportFailure('$time', error);
      return node.time.time();
    } finally {
      asking = false;
    }
  };
}
