import type { Context, Time } from '../../../framework/index.js';
import { ANY_TIME_BASE } from '../../common/packets.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { withFile } from '../../os/disk/open-files.js';
import { errorCode } from '../../os/error-code.js';
import type { sequenceEvents } from './sequence-events.js';
import { DamagedSequence, readSequence, type Sequence } from './sequence-file.js';

const ANY_CONTEXT = 0xff;

interface Loader extends Pick<
  Context<{ name: string; kind: 'active'; events: typeof sequenceEvents }>,
  'wire' | 'disk' | 'log'
> {
  readonly config: { readonly root: string; readonly maxFileBytes: number };
  readonly time: () => Time;
}

async function readBytes({ disk, config, log }: Loader, fileName: string): Promise<Uint8Array> {
  let size = 0;
  try {
    const path = await confine(disk, config.root, fileName);
    return await withFile(disk.open(path, 'read'), (file) => {
      size = file.size;
      if (size > config.maxFileBytes) throw new Error(`it has ${size} bytes, over the limit of ${config.maxFileBytes}`);
      return file.read(0, size);
    });
  } catch (error) {
    if (size > config.maxFileBytes) log.CS_FileSizeError({ fileName, size: Math.min(size, 0xffff_ffff) });
    else if (errorCode(error) === 'ENOENT') log.CS_FileNotFound({ fileName });
    else log.CS_FileReadError({ fileName });
    throw error;
  }
}

function checkTime({ log, time }: Loader, fileName: string, { timeBase, timeContext }: Sequence): void {
  const { base, context } = time();
  if (timeBase !== ANY_TIME_BASE && timeBase !== base) {
    log.CS_TimeBaseMismatch({ fileName, time_base: base, seq_time_base: timeBase });
    throw new Error(`its time base is ${timeBase}, not ${base}`);
  }
  if (timeContext !== ANY_CONTEXT && timeContext !== context) {
    log.CS_TimeContextMismatch({ fileName, currTimeBase: context, seqTimeBase: timeContext });
    throw new Error(`its time context is ${timeContext}, not ${context}`);
  }
}

function logDamage({ log }: Loader, fileName: string, { damage }: DamagedSequence): void {
  if (damage.kind === 'crc')
    log.CS_FileCrcFailure({ fileName, storedCRC: damage.stored, computedCRC: damage.computed });
  else if (damage.kind === 'record')
    log.CS_RecordInvalid({ fileName, recordNumber: damage.number, error: damage.status });
  else log.CS_RecordMismatch({ fileName, header_records: damage.records, extra_bytes: damage.bytes });
}

/** Reads and checks a sequence. Gives undefined, and logs why, if it cannot be run. */
export async function loadSequence(loader: Loader, fileName: string): Promise<Sequence | undefined> {
  const { wire, log } = loader;
  try {
    const sequence = readSequence(wire, await readBytes(loader, fileName));
    checkTime(loader, fileName, sequence);
    if (sequence.records.length === 0) log.CS_NoRecords({ fileName });
    return sequence;
  } catch (error) {
    if (error instanceof DamagedSequence) logDamage(loader, fileName, error);
    log.CS_FileInvalid({ fileName, reason: reasonOf(error) });
    return undefined;
  }
}
