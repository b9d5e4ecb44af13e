// The start of a file: MCAP's header, the metadata that names the format, and the description.

import { McapStreamReader, type TypedMcapRecord } from '@mcap/core';
import { createHash } from 'node:crypto';
import type { OpenFile } from '../../../framework/index.js';
import { messageOf } from '../../../framework/types/errors.js';
import type { RunDescription } from '../description.js';
import {
  DESCRIPTION_NAME,
  FORMAT_VERSION,
  MAGIC,
  MAX_DESCRIPTION_BYTES,
  METADATA_NAME,
  RECORD_PREFIX_BYTES,
  SYNC_BYTES,
} from '../format/layout.js';
import { parseDescription } from '../format/stored-description.js';
import { RecordingError, SpoiltHead } from './error.js';

const MAX_SMALL_RECORD_BYTES = 64 * 1024;
const SYNC = new RegExp(`^[\\da-f]{${2 * SYNC_BYTES}}$`);

export interface Head {
  readonly run: string;
  /** It counts the run's files from 1. */
  readonly part: number;
  readonly sync: Buffer;
  readonly description: RunDescription;
  /** Where the first chunk's mark is. */
  readonly end: number;
}

/** The descriptions that have been read, by a hash of their bytes. The files of one run share theirs. */
export type Descriptions = Map<string, RunDescription>;

/** Reads the first records of a file, each only once its size has been checked. */
class HeadRecords {
  at = MAGIC.length;
  readonly #parser = new McapStreamReader({ noMagicPrefix: true });

  constructor(
    private readonly file: OpenFile,
    private readonly path: string,
  ) {}

  async next(maxBytes: number): Promise<TypedMcapRecord | undefined> {
    const prefix = await this.#take(RECORD_PREFIX_BYTES);
    const length = Number(Buffer.from(prefix).readBigUInt64LE(1));
    if (length > maxBytes) return undefined;
    this.#parser.append(prefix);
    this.#parser.append(await this.#take(length));
    try {
      return this.#parser.nextRecord();
    } catch {
      return undefined;
    }
  }

  #take(length: number): Promise<Uint8Array> {
    if (this.at + length > this.file.size) throw endsEarly(this.path);
    this.at += length;
    return this.file.read(this.at - length, length);
  }
}

const endsEarly = (path: string): Error => new SpoiltHead(`${path} ends before its first record, so it holds nothing`);
const damaged = (path: string): Error => new SpoiltHead(`${path} is damaged where it describes itself`);

function described(path: string, bytes: Uint8Array, known: Descriptions): RunDescription {
  const hash = createHash('sha256').update(bytes).digest('hex');
  try {
    if (!known.has(hash)) known.set(hash, parseDescription(Buffer.from(bytes)));
    return known.get(hash)!;
  } catch (error) {
    throw new SpoiltHead(`${path} has a description that cannot be used: ${messageOf(error)}`);
  }
}

export async function readHead(file: OpenFile, path: string, known: Descriptions): Promise<Head> {
  const start = await file.read(0, Math.min(file.size, MAGIC.length));
  if (!MAGIC.subarray(0, start.length).equals(start))
    throw new SpoiltHead(`${path} is not a recording: it is no MCAP file`);

  const records = new HeadRecords(file, path);
  const header = await records.next(MAX_SMALL_RECORD_BYTES);
  if (header?.type !== 'Header') throw damaged(path);
  if (!header.library.startsWith('tprime '))
    throw new SpoiltHead(`${path} is an MCAP file that tprime did not write, or that another tool has written again`);

  const metadata = await records.next(MAX_SMALL_RECORD_BYTES);
  if (metadata?.type !== 'Metadata' || metadata.name !== METADATA_NAME) throw damaged(path);
  const { version = '', run = '', part = '', sync = '' } = Object.fromEntries(metadata.metadata);
  if (!/^[1-9]\d{0,8}$/.test(version)) throw damaged(path);
  if (Number(version) > FORMAT_VERSION)
    throw new RecordingError(
      `${path} has version ${version} of the format, and this tprime reads up to ${FORMAT_VERSION}`,
    );
  if (!/^[1-9]\d{0,14}$/.test(part) || !SYNC.test(sync)) throw damaged(path);

  const attachment = await records.next(MAX_DESCRIPTION_BYTES + MAX_SMALL_RECORD_BYTES);
  if (attachment?.type !== 'Attachment' || attachment.name !== DESCRIPTION_NAME) throw damaged(path);
  const description = described(path, attachment.data, known);
  return { run, part: Number(part), sync: Buffer.from(sync, 'hex'), description, end: records.at };
}
