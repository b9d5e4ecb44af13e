import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import type { Component } from '../../../framework/index.js';
import { Commands } from './commands.js';
import { Uplink } from './definition.js';
import { FileSender } from './file-sender.js';
import { Link } from './link.js';

export interface UplinkParts {
  readonly link: Link;
  readonly commands: Commands;
  readonly files: FileSender;
}

/** `onMade` is given its parts when the topology starts. */
export function uplinkFor(dictionary: Dictionary, onMade: (parts: UplinkParts) => void): Component {
  return Uplink.implement((context) => {
    const link = new Link(context);
    const files = new FileSender(context, dictionary, link);
    onMade({ link, commands: new Commands(context, dictionary, link), files });
    return {
      inputs: {
        readyIn: () => link.tell('up'),
        heardIn() {
          link.tell('up');
          link.hasHeard = true;
        },
        faultIn: ({ kind }) => link.tell(kind === 'DRIVER_RECV' ? 'down' : 'loss'),
      },
      stop: () => files.idle,
    };
  });
}
