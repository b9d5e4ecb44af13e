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
import { reasonOf, succeeds } from '../../os/disk/disk-errors.js';
import { followed } from '../../os/disk/open-files.js';
import { beginReplacement } from '../../os/disk/replacement.js';
import { errorCode } from '../../os/error-code.js';
import { dataPath, fileName, reason, root } from '../storage-names.js';
import { readParameterFile, writeParameterFile } from './parameter-file.js';

const Merge = defineEnum('Svc.PrmDb.Merge', ['MERGE', 'RESET'], U8);
const MAX_FILE_BYTES = 16 * 1024 * 1024;
const RECORD_OVERHEAD = 9;
/** The failures to read that say nothing against the file itself. */
const DISK_FAILURES = new Set(['EMFILE', 'ENFILE', 'ENODEV', 'ENOMEDIUM', 'ENOMEM', 'ESTALE']);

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
}).implement(({ config, out, log, disk }) => {
  let active: Values = new Map();
  let staged: { readonly values: Values; readonly merges: boolean } | undefined;
  /** Whether the file holds nothing that the database has not seen, so that a save may replace it. */
  let fileIsKnown = false;
  let wasReset = false;

  const lookUp = (id: number): { found: boolean; value: Uint8Array } => ({
    found: active.has(id),
    value: active.get(id) ?? new Uint8Array(0),
  });
  /** What cannot be read back must not be accepted. */
  const fitsAFile = (values: Values): boolean =>
    [...values.values()].reduce((sum, { length }) => sum + RECORD_OVERHEAD + length, 4) <= MAX_FILE_BYTES;

  const readValues = async (path: string): Promise<Values> =>
    readParameterFile(await disk.readFile(path, { maxBytes: MAX_FILE_BYTES }));

  async function read(fileName: string, locate: () => string | Promise<string>): Promise<Values | undefined> {
    try {
      const values = await readValues(await locate());
      log.PrmFileLoadComplete({ records: values.size, fileName });
      return values;
    } catch (error) {
      log.PrmFileReadError({ fileName, reason: reasonOf(error) });
      return undefined;
    }
  }

  /** Takes in a file that could not be read at the start, as when its disk came late. Gives false if it is unusable. */
  async function catchUp(path: string): Promise<boolean> {
    let stored: Values;
    try {
      stored = await readValues(path);
    } catch (error) {
      if (DISK_FAILURES.has(errorCode(error))) throw error;
      return false;
    }
    const merged = wasReset ? active : new Map([...stored, ...active]);
    if (!fitsAFile(merged)) return false;
    if (!wasReset) log.PrmFileLoadComplete({ records: stored.size, fileName: config.file });
    active = merged;
    fileIsKnown = true;
    return true;
  }

  /** Moves an unusable file out of the way for `commit`, and puts it back if that fails. */
  async function setAside(path: string, commit: () => Promise<void>): Promise<void> {
    let kept = `${path}.corrupt`;
    for (let number = 2; await disk.entry(kept); number++) kept = `${path}.corrupt-${number}`;
    await disk.move(path, kept);
    try {
      await commit();
    } catch (error) {
      if (!(await succeeds(disk.move(kept, path)))) log.PrmFileSetAside({ fileName: kept });
      throw error;
    }
    log.PrmFileSetAside({ fileName: kept });
  }

  async function save(): Promise<void> {
    const path = await followed(disk, config.file);
    const isUnusable = !fileIsKnown && (await disk.entry(path)) !== undefined && !(await catchUp(path));
    const records = active.size;
    const bytes = writeParameterFile(active, config.crc);
    const file = await beginReplacement(disk, path, `${path}.part`);
    try {
      await file.write(0, bytes);
      if (isUnusable) await setAside(path, () => file.commit());
      else await file.commit();
    } catch (error) {
      await file.abandon();
      throw error;
    }
    fileIsKnown = true;
    log.PrmFileSaveComplete({ records });
  }

  return {
    async start() {
      if (!(await disk.entry(config.file).catch(() => true))) return;
      const values = await read(config.file, () => config.file);
      fileIsKnown = values !== undefined;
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
        wasReset ||= !staged.merges;
        staged = undefined;
        return 'OK';
      },
    },
  };
});
