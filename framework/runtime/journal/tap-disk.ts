import { crc32 } from 'node:zlib';
import type { Disk, OpenFile } from '../../component/disk.js';
import { isRecord } from '../../types/rules.js';
import type { Boundary } from './boundary.js';
import { isSecretFile } from './withholding.js';
import { DISK_METHODS, FILE_METHODS } from './sites.js';

type Method = (...args: unknown[]) => Promise<unknown>;

const WRITING_METHODS = ['writeFile', 'appendFile', 'write'];

function isBlocks(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

/** A short stand-in for what is written to a file, which is enough for a replay to compare. */
function digestOf(content: unknown, isSecret: boolean): string {
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) return 'blocks';
  const size = `${Buffer.byteLength(content)} byte(s)`;
  return isSecret ? size : `${size} with CRC ${crc32(content).toString(16)}`;
}

function withoutSignal(argument: unknown): unknown {
  return isRecord(argument) && 'signal' in argument ? { ...argument, signal: undefined } : argument;
}

/** A disk like `disk`, whose calls cross `boundary`. `config` tells which files hold secrets. */
export function tapDisk(disk: Disk, config: unknown, boundary: Boundary): Disk {
  const subscribeToPulls = boundary.subscribe('disk.blocks');

  /** Makes each block that the disk takes an entry, since taking one runs the component's code. */
  function tapBlocks(blocks: AsyncIterable<unknown>): AsyncIterable<unknown> {
    let iterator: AsyncIterator<unknown> | undefined;
    const { fire } = subscribeToPulls(undefined, (step: 'next' | 'return') => {
      iterator ??= blocks[Symbol.asyncIterator]();
      return iterator[step]?.() ?? { done: true };
    });
    const pull = (step: string) => (): Promise<IteratorResult<unknown>> =>
      Promise.resolve(fire(step) as IteratorResult<unknown>);
    return { [Symbol.asyncIterator]: () => ({ next: pull('next'), return: pull('return') }) };
  }

  /** A file's methods are told apart by `filePath`, and a disk's have the path first. */
  function tapMethod(site: string, method: string, perform: Method, filePath?: string): Method {
    const request = boundary.request(site);
    const writes = WRITING_METHODS.includes(method);
    const reads = method.startsWith('read');
    return (...args) => {
      const isSecret = (reads || writes) && isSecretFile(filePath ?? String(args[0]), config);
      const shown = args.map((arg, at) => (writes && at === 1 ? digestOf(arg, isSecret) : withoutSignal(arg)));
      const given = args.map((arg) => (isBlocks(arg) ? tapBlocks(arg) : arg));
      const summary = filePath === undefined ? shown : [filePath, ...shown];
      return request(summary, 0, () => perform(...given), reads && isSecret);
    };
  }

  const methodOf = (owner: object | undefined, name: string): Method =>
    (owner as Record<string, Method>)[name]!.bind(owner);

  async function open(...args: Parameters<Disk['open']>): Promise<OpenFile> {
    let file: OpenFile | undefined;
    const openReal = async (): Promise<number> => {
      file = await disk.open(...args);
      return file.size;
    };
    const size = await tapMethod('disk.open', 'open', openReal)(...args);
    const methods = FILE_METHODS.map((name) => [
      name,
      tapMethod(`file.${name}`, name, (...given) => methodOf(file, name)(...given), args[0]),
    ]);
    return { size, ...Object.fromEntries(methods) } as OpenFile;
  }

  const methods = DISK_METHODS.map((name) => [
    name,
    tapMethod(`disk.${name}`, name, (...given) => methodOf(disk, name)(...given)),
  ]);
  return { ...Object.fromEntries(methods), open } as Disk;
}
