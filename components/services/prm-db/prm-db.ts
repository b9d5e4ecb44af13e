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
import { RUN_LEVEL } from '../../common/run-levels.js';
import { confine } from '../../os/disk/confinement.js';
import { beginReplacement, diskOf, readWhole, reasonOf } from '../../os/disk/disk.js';
import { dataPath, fileName, reason, root } from '../storage-names.js';
import { readParameterFile, writeParameterFile } from './parameter-file.js';

const Merge = defineEnum('Svc.PrmDb.Merge', ['MERGE', 'RESET'], U8);
const MAX_FILE_BYTES = 16 * 1024 * 1024;
const RECORD_OVERHEAD = 9;

type Values = Map<number, Uint8Array>;

export const PrmDb = defineComponent({
  name: 'Svc.PrmDb',
  description: 'Keeps parameter values, and saves them to a file that F´ can read.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  config: z.object({ file: dataPath('PrmDb.dat'), crc: z.boolean().default(true), root }),
  inputs: {
    getPrm: input.sync(PrmGet),
    setPrm: input.sync(PrmSet),
    requestPrm: input.sync(PrmRequest, { size: 'auto' }),
  },
  outputs: { prmValue: output(PrmValue, { size: 'auto', optional: true, matches: 'requestPrm' }) },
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
  },
}).implement((context) => {
  const { config, out, log } = context;
  const disk = diskOf(context);
  let active: Values = new Map();
  let staged: { readonly values: Values; readonly merges: boolean } | undefined;
  let fileIsUnusable = false;

  const lookUp = (id: number): { found: boolean; value: Uint8Array } => ({
    found: active.has(id),
    value: active.get(id) ?? new Uint8Array(0),
  });
  /** What cannot be read back must not be accepted. */
  const fitsAFile = (values: Values): boolean =>
    [...values.values()].reduce((sum, { length }) => sum + RECORD_OVERHEAD + length, 4) <= MAX_FILE_BYTES;
  /** The file itself, should the configured name be a link to it. */
  const storedFile = (): Promise<string> => disk.realPath(config.file).catch(() => config.file);

  async function read(fileName: string, locate: () => Promise<string>): Promise<Values | undefined> {
    try {
      const values = readParameterFile(await readWhole(disk, await locate(), MAX_FILE_BYTES));
      log.PrmFileLoadComplete({ records: values.size, fileName });
      return values;
    } catch (error) {
      log.PrmFileReadError({ fileName, reason: reasonOf(error) });
      return undefined;
    }
  }

  async function setAside(path: string): Promise<void> {
    let kept = `${path}.corrupt`;
    for (let number = 2; await disk.entry(kept); number++) kept = `${path}.corrupt-${number}`;
    if (await disk.entry(path)) await disk.rename(path, kept).then(() => log.PrmFileSetAside({ fileName: kept }));
    fileIsUnusable = false;
  }

  async function save(): Promise<void> {
    const path = await storedFile();
    const records = active.size;
    const bytes = writeParameterFile(active, config.crc);
    const file = await beginReplacement(disk, path, `${path}.part`);
    try {
      await file.write(0, bytes);
      if (fileIsUnusable) await setAside(path);
      await file.commit();
    } catch (error) {
      await file.abandon();
      throw error;
    }
    log.PrmFileSaveComplete({ records });
  }

  return {
    async start() {
      if (!(await disk.entry(config.file).catch(() => true))) return;
      const values = await read(config.file, storedFile);
      fileIsUnusable = !values;
      active = values ?? active;
    },
    inputs: {
      getPrm: ({ id }) => lookUp(id),
      requestPrm: ({ id }, port) => out.prmValue[port]?.({ id, ...lookUp(id) }),
      setPrm({ id, value }) {
        const changed = new Map(active).set(id, new Uint8Array(value));
        if (!fitsAFile(changed)) return log.PrmDbFull({ Id: id });
        if (active.has(id)) log.PrmIdUpdated({ Id: id });
        else log.PrmIdAdded({ Id: id });
        active = changed;
      },
    },
    commands: {
      PRM_SAVE_FILE: () =>
        save().then(
          () => 'OK',
          (error: unknown) => {
            log.PrmFileWriteError({ fileName: config.file, reason: reasonOf(error) });
            return 'EXECUTION_ERROR';
          },
        ),
      async PRM_LOAD_FILE({ fileName, merge }) {
        const values = await read(fileName, () => confine(disk, config.root, fileName));
        staged = values ? { values, merges: merge === 'MERGE' } : undefined;
        return staged ? 'OK' : 'EXECUTION_ERROR';
      },
      PRM_COMMIT_STAGED() {
        if (!staged) return 'VALIDATION_ERROR';
        const changed = staged.merges ? new Map([...active, ...staged.values]) : staged.values;
        if (!fitsAFile(changed)) return 'VALIDATION_ERROR';
        log.PrmDbCommitComplete({ records: staged.values.size });
        active = changed;
        staged = undefined;
        return 'OK';
      },
    },
  };
});
