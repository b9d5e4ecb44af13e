import { join } from 'node:path';
import { z } from 'zod';
import {
  PrmGet,
  PrmRequest,
  PrmSet,
  PrmValue,
  U32,
  U8,
  command,
  defineComponent,
  defineEnum,
  event,
  input,
  output,
  string,
} from '../../../framework/index.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { dataFolder, filePath } from '../../common/settings.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { fileName, reason, root } from '../storage-names.js';
import { GroundCopy, USUAL_NAME } from './ground-copy.js';
import { MAX_FILE_BYTES, fitsAFile, readParameterFile, type Values } from './parameter-file.js';
import { ParameterStore } from './parameter-store.js';

const Merge = defineEnum('Svc.PrmDb.Merge', ['MERGE', 'RESET'], U8);
const LoadState = defineEnum(
  'Svc.PrmDb.PrmDbFileLoadState',
  ['IDLE', 'LOADING_FILE_UPDATES', 'FILE_UPDATES_STAGED'],
  U8,
);
const LoadAction = defineEnum(
  'Svc.PrmDb.PrmLoadAction',
  ['SET_PARAMETER', 'SAVE_FILE_COMMAND', 'LOAD_FILE_COMMAND', 'COMMIT_STAGED_COMMAND'],
  U8,
);
const MAX_REPORTED_MISSING = 5;

export const PrmDb = defineComponent({
  name: 'Svc.PrmDb',
  description: 'Keeps parameter values, and saves them to a file that F´ can read.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  advisoryPing: true,
  config: z.object({
    file: filePath.optional().describe('Default: PrmDb.dat in the data folder, with a copy in root for the ground'),
    groundCopy: z.boolean().default(true).describe('Whether the default file has that copy'),
    crc: z.boolean().default(true),
    root,
  }),
  inputs: {
    getPrm: input.sync(PrmGet),
    setPrm: input.sync(PrmSet),
    requestPrm: input.sync(PrmRequest, { size: 'auto' }),
    ...pingInput,
  },
  outputs: { prmValue: output(PrmValue, { size: 'auto', optional: true, matches: 'requestPrm' }), ...pingOutput },
  commands: {
    PRM_SAVE_FILE: command(),
    PRM_LOAD_FILE: command({ fileName: string(200), merge: Merge }),
    PRM_COMMIT_STAGED: command(),
  },
  events: {
    PrmIdAdded: event('ACTIVITY_HI', 'Parameter 0x{x} added', { Id: U32 }),
    PrmIdUpdated: event('ACTIVITY_HI', 'Parameter 0x{x} updated', { Id: U32 }),
    PrmDbFull: event('WARNING_HI', 'No room for parameter 0x{x}', { Id: U32 }),
    PrmFileSaveComplete: event('ACTIVITY_HI', 'Saved {} parameter(s)', { records: U32 }),
    PrmFileLoadComplete: event('ACTIVITY_HI', 'Loaded {} parameter(s) from {}', { records: U32, fileName }),
    PrmFileReadError: event('WARNING_HI', 'Cannot use {}, which is left as it is: {}', { fileName, reason }),
    PrmFileWriteError: event('WARNING_HI', 'Cannot write {}: {}', { fileName, reason }),
    PrmFileSetAside: event('ACTIVITY_HI', 'The unusable parameter file is kept as {}', { fileName }),
    PrmDbCommitComplete: event('ACTIVITY_HI', 'The {} staged parameter(s) are now the active ones', { records: U32 }),
    PrmIdNotFound: event('ACTIVITY_LO', 'Parameter 0x{x} is not among those stored', { Id: U32 }),
    PrmDbFileLoadFailed: event('WARNING_HI', 'The load failed, so nothing is staged'),
    PrmDbFileLoadInvalidAction: event('WARNING_LO', 'While {}, it refuses {}', {
      currentState: LoadState,
      attemptedAction: LoadAction,
    }),
    PrmFileUnused: event('ACTIVITY_HI', "The file that had the place of the ground's copy is kept as {}", { fileName }),
  },
}).implement(({ config, out, log, disk }) => {
  const file = config.file ?? join(dataFolder(), USUAL_NAME);
  // Databases with files of their own can share a root, and would take each other's copy for the ground's.
  const hasCopy = config.groundCopy && config.file === undefined;
  const groundCopy = hasCopy ? new GroundCopy(disk, config.root, file) : undefined;
  const store = new ParameterStore({ disk, file, withCrc: config.crc, groundCopy, log });
  const reportedMissing = new Set<number>();
  let staged: { readonly values: Values; readonly merges: boolean } | undefined;

  function reportMissing(id: number): void {
    // That an empty database lacks an id is no news.
    if (store.values.size === 0 || reportedMissing.has(id) || reportedMissing.size >= MAX_REPORTED_MISSING) return;
    reportedMissing.add(id);
    log.PrmIdNotFound({ Id: id });
  }

  function lookUp(id: number): { found: boolean; value: Uint8Array } {
    const value = store.values.get(id);
    if (!value) reportMissing(id);
    return { found: value !== undefined, value: value ?? new Uint8Array(0) };
  }

  return {
    start: () => store.load(),
    inputs: {
      getPrm: ({ id }) => lookUp(id),
      requestPrm: ({ id }, port) => out.prmValue[port]?.({ id, ...lookUp(id) }),
      setPrm({ id, value }) {
        const changed = new Map(store.values).set(id, new Uint8Array(value));
        if (!fitsAFile(changed)) return log.PrmDbFull({ Id: id });
        if (store.values.has(id)) log.PrmIdUpdated({ Id: id });
        else log.PrmIdAdded({ Id: id });
        store.values = changed;
      },
      pingIn: out.pingOut,
    },
    commands: {
      PRM_SAVE_FILE: async () => ((await store.save()) ? 'OK' : 'EXECUTION_ERROR'),
      async PRM_LOAD_FILE({ fileName, merge }) {
        try {
          const path = await confine(disk, config.root, fileName);
          const values = readParameterFile(await disk.readFile(path, { maxBytes: MAX_FILE_BYTES }));
          staged = { values, merges: merge === 'MERGE' };
          log.PrmFileLoadComplete({ records: values.size, fileName });
          return 'OK';
        } catch (error) {
          staged = undefined;
          log.PrmDbFileLoadFailed();
          log.PrmFileReadError({ fileName, reason: reasonOf(error) });
          return 'EXECUTION_ERROR';
        }
      },
      PRM_COMMIT_STAGED() {
        if (!staged) {
          log.PrmDbFileLoadInvalidAction({ currentState: 'IDLE', attemptedAction: 'COMMIT_STAGED_COMMAND' });
          return 'VALIDATION_ERROR';
        }
        const changed = staged.merges ? new Map([...store.values, ...staged.values]) : staged.values;
        if (!fitsAFile(changed)) return 'VALIDATION_ERROR';
        log.PrmDbCommitComplete({ records: staged.values.size });
        if (staged.merges) store.values = changed;
        else store.reset(changed);
        staged = undefined;
        return 'OK';
      },
    },
  };
});
