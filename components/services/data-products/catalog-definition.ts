import { z } from 'zod';
import {
  U32,
  U64,
  U8,
  bool,
  channel,
  command,
  defineComponent,
  defineEnum,
  event,
  input,
  output,
  type Context,
} from '../../../framework/index.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { milliseconds } from '../../common/settings.js';
import { SendFileRequest, SendFileStatus } from '../files/send-file.js';
import { fileName as file, reason } from '../storage-names.js';
import { DpWritten, fileCount, folderKeys } from './product-files.js';
import { reviewFolders } from './review-folders.js';

export const MAX_WAITING_STARTS = 16;

const Wait = defineEnum('Fw.Wait', ['WAIT', 'NO_WAIT'], U8);

const pending = { pending: U32, pending_bytes: U64 };
/** F´'s catalog has no command that clears its throttles, so these clear themselves. */
const throttled = (id: number): { id: number; throttle: { count: number; everyMs: number } } => ({
  id,
  throttle: { count: 10, everyMs: 60_000 },
});

/** Events have F´'s ids, which leave gaps for those that cannot arise here. */
export const catalogDefinition = defineComponent({
  name: 'Svc.DpCatalog',
  description: 'Downlinks stored data products, the most urgent first, and carries on after a restart.',
  kind: 'active',
  config: z.object({
    ...folderKeys,
    maxProducts: fileCount,
    autoStart: z.boolean().default(false),
    retryMs: milliseconds.min(1).default(5000),
  }),
  review: reviewFolders,
  advisoryPing: true,
  // The writer stops later. What it writes then is found by the next build.
  inputs: { addToCat: input.sync(DpWritten, { afterStop: true }), ...pingInput },
  outputs: { fileOut: output(SendFileRequest), ...pingOutput },
  internal: {
    begin: input.internal({ remainActive: bool }, { depth: MAX_WAITING_STARTS }),
    added: input.internal({ file }, { onFull: 'hook' }),
    proceed: input.internal({}, { depth: 1, onFull: 'hook' }),
    fileDone: input.internal({ status: SendFileStatus }, { depth: 1 }),
  },
  commands: {
    BUILD_CATALOG: command({}, { description: 'Lists the products that have not been sent' }),
    // Sync, so that an answer that waits for the last product does not hold up the queue.
    START_XMIT_CATALOG: command(
      { wait: Wait, remainActive: bool },
      { kind: 'sync', description: 'Sends the catalog, and with remainActive also each product that comes later' },
    ),
    STOP_XMIT_CATALOG: command({}, { description: 'Stops once the present product has been sent' }),
    CLEAR_CATALOG: command({}, { description: 'Stops, and forgets the catalog. No file is removed' }),
  },
  events: {
    DirectoryOpenError: event('WARNING_HI', 'Cannot list {}: {}', { loc: file, reason }, throttled(0)),
    ProcessingDirectory: event('ACTIVITY_LO', 'Reading the products in {}', { directory: file }),
    ProcessingDirectoryComplete: event(
      'ACTIVITY_HI',
      '{} has {} product(s), and the catalog has {} with {} bytes',
      { loc: file, total: U32, ...pending },
      { id: 3 },
    ),
    CatalogBuildComplete: event('ACTIVITY_HI', 'The catalog is built'),
    DirectoryNotManaged: event('WARNING_HI', "{} is not in the catalog's folder", { file }, throttled(5)),
    CatalogXmitStarted: event('ACTIVITY_HI', 'Sending the catalog', {}, { id: 10 }),
    CatalogXmitStopped: event('ACTIVITY_HI', 'Stopped sending the catalog, after {} bytes', { bytes: U64 }),
    CatalogXmitCompleted: event('ACTIVITY_HI', 'Sent the whole catalog, {} bytes', { bytes: U64 }),
    SendingProduct: event('ACTIVITY_LO', 'Sending {}, of {} bytes and priority {}', { file, bytes: U32, prio: U32 }),
    ProductComplete: event('ACTIVITY_LO', 'Sent {}, which leaves {} product(s) with {} bytes', { file, ...pending }),
    CatalogFull: event(
      'WARNING_HI',
      '{} has more products than the catalog holds, so the least urgent join it later',
      { dir: file },
      throttled(22),
    ),
    FileOpenError: event('WARNING_HI', 'Cannot read {}: {}', { loc: file, reason }, throttled(23)),
    FileReadError: event('WARNING_HI', 'Skipped {}, whose records are damaged: {}', { file, reason }, throttled(24)),
    FileHdrError: event('WARNING_HI', 'Skipped {}, whose header is damaged: {}', { file, reason }, throttled(25)),
    DpXmitInProgress: event('WARNING_LO', 'The catalog is being sent already', {}, throttled(30)),
    XmitNotActive: event('WARNING_LO', 'The catalog is not being sent', {}, { id: 34 }),
    StateFileReadError: event(
      'WARNING_HI',
      'Cannot tell from {} whether to resume sending: {}',
      { file, reason },
      throttled(36),
    ),
    StateFileWriteError: event(
      'WARNING_HI',
      'A restart may forget the state of {}: {}',
      { file, reason },
      throttled(39),
    ),
    DpFileXmitError: event(
      'WARNING_HI',
      'The downlink of {} ended as {}',
      { file, stat: SendFileStatus },
      throttled(41),
    ),
    DpFileSendError: event('WARNING_HI', 'The downlink of {} gave no answer: {}', { file, reason }, throttled(42)),
    DpFileAdded: event('ACTIVITY_HI', 'Added {} to the catalog', { file }),
    NotLoaded: event('ACTIVITY_HI', '{} joins the catalog when that is built', { file }, throttled(44)),
    XmitUnbuiltCatalog: event('WARNING_HI', 'There is no catalog to send. Build it first', {}, { id: 46 }),
  },
  telemetry: {
    CatalogDps: channel(U32, { update: 'on change', description: 'The products in the catalog' }),
    DpsSent: channel(U32, { update: 'on change' }),
    DpsDamaged: channel(U32, { update: 'on change', description: 'The damaged files found since the latest build' }),
  },
});

export type CatalogContext = Context<typeof catalogDefinition.spec>;
