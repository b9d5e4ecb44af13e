// What the events of F´'s FileUplink say about the file that is being sent.

import type { EventRecord } from '../../../framework/index.js';
import { memberOf } from '../../describe/names.js';
import { namesFile } from '../conventions.js';

const END_PACKET = 2;

/** `hasEnded` is whether the file's last packet has left. Before that, some events can only be about an earlier file. */
export function readUplinkEvent(
  { name, severity, args }: EventRecord,
  fileName: string,
  hasEnded: boolean,
): 'stored' | 'failed' | undefined {
  const values = Object.values(args);
  const named = values.find((value) => typeof value === 'string');
  const member = memberOf(name);
  if (member === 'FileReceived') return hasEnded && namesFile(named, fileName) ? 'stored' : undefined;
  if (severity !== 'WARNING_HI' || member === 'PacketDuplicate') return undefined;
  // An END with no transfer open means that the START was lost. Other packets may be left over from an earlier file.
  if (member === 'InvalidReceiveMode') return hasEnded && values[0] === END_PACKET ? 'failed' : undefined;
  if (!('fileName' in args)) return 'failed';
  const isOfEarlierTry = String(args.reason).startsWith('another uplink began');
  return namesFile(args.fileName, fileName) && !isOfEarlierTry ? 'failed' : undefined;
}
