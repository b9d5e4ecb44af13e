import type { Feed } from '../launch/feed.js';
import { lineOf } from '../launch/sample-builder.js';
import type { Description } from './protocol.js';
import { LocalView } from './view.js';

/** The view of a deployment through its feed. `here` are the nodes that this process starts. */
export function viewOfFeed(description: Description, here: readonly string[], feed: Feed): LocalView {
  return new LocalView({
    description,
    here,
    onSample: (listener) => feed.on('sample', listener),
    onSupervision: (listener) => feed.on('supervision', ({ event }) => listener(lineOf(event))),
    command: (name, args) => feed.command(name, args),
  });
}
