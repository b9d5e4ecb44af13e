// Goes inside each built file, and makes `error.stack` name the source files. Node's own source maps are decoded at the
// start. This one is decoded when a stack is first read.

import type { SourceMap, SourceMapPayload, SourceMapping } from 'node:module';

/** The built file's opening and closing define these. The map is JSON, compressed and then in base64. */
declare const __builtFile: string;
declare const __fileUrl: string;
declare function __sourceMap(): string;

let map: SourceMap | undefined;

function decodeMap(): SourceMap {
  const json = process.getBuiltinModule('node:zlib').inflateSync(Buffer.from(__sourceMap(), 'base64'));
  return new (process.getBuiltinModule('node:module').SourceMap)(JSON.parse(json.toString()) as SourceMapPayload);
}

function inSource(frame: string): string {
  const [, before = '', line, column, after = ''] = /^(\s+at .*):(\d+):(\d+)(\)?)$/.exec(frame) ?? [];
  const file = [__fileUrl, __builtFile].find((name) => before.endsWith(name));
  if (file === undefined) return frame;
  const found: Partial<SourceMapping> = (map ??= decodeMap()).findEntry(Number(line) - 1, Number(column) - 1);
  if (found.originalSource === undefined) return frame;
  const place = `${found.originalSource}:${found.originalLine! + 1}:${found.originalColumn! + 1}`;
  return before.slice(0, -file.length) + place + after;
}

const plainStack = (error: Error, frames: NodeJS.CallSite[]): string =>
  [Error.prototype.toString.call(error), ...frames.map(String)].join('\n    at ');

// eslint-disable-next-line @typescript-eslint/unbound-method
const format = (Error.prepareStackTrace as typeof Error.prepareStackTrace | undefined) ?? plainStack;

Error.prepareStackTrace = (error, frames): unknown => {
  const stack: unknown = format(error, frames);
  try {
    return typeof stack === 'string' ? stack.split('\n').map(inSource).join('\n') : stack;
  } catch {
    // After a stack overflow there may be no room to decode the map.
    return stack;
  }
};
