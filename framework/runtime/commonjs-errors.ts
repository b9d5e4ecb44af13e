const INSTEAD: Readonly<Partial<Record<string, string>>> = {
  require: 'import, or createRequire(import.meta.url)',
  module: 'export',
  exports: 'export',
  __dirname: 'import.meta.dirname',
  __filename: 'import.meta.filename',
};

/** Rewords an error from CommonJS in a `.ts` file. Node's own advice is about package.json, which has no say there. */
export function explainCommonJs(error: unknown): unknown {
  if (!(error instanceof ReferenceError)) return error;
  const name = /^(\w+) is not defined/.exec(error.message)?.[1] ?? '';
  const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  if (!Object.hasOwn(INSTEAD, name) || !/\.m?ts:\d+/.test(frames[0] ?? '')) return error;
  error.message = `${name} is not defined, since .ts files are always ES modules, whatever package.json or tsconfig.json says. Use ${INSTEAD[name]!}`;
  error.stack = [`ReferenceError: ${error.message}`, ...frames].join('\n');
  return error;
}
