import { dirname, basename, join } from 'node:path';
import type TypeScript from 'typescript';
import { userCache } from './cache.js';
import { compilerVersion, loadTypeScript } from './compiler.js';

const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');

/** What the loader takes from a tsconfig.json. */
export interface ProjectSettings {
  /** The options that change the JavaScript. */
  readonly emit: Pick<
    TypeScript.CompilerOptions,
    'experimentalDecorators' | 'emitDecoratorMetadata' | 'useDefineForClassFields'
  >;
  readonly paths: Readonly<Record<string, readonly string[]>>;
  /** The folder that the targets of `paths` start from. */
  readonly pathsBase?: string;
  readonly baseUrl?: string;
  /** The text of each file that was looked for, or null if there was none. */
  readonly inputs: Readonly<Record<string, string | null>>;
  /** Why part of it could not be read. The rest still applies. */
  readonly problem?: string;
}

const NONE: ProjectSettings = { emit: {}, paths: {}, inputs: {} };
/** The compiler's complaints that a project has no files, which it is not asked to find. */
const NO_INPUTS = [18002, 18003];

const byFolder = new Map<string, ProjectSettings>();

/** The settings of the nearest tsconfig.json. A project's do not reach into its node_modules. */
export function settingsIn(folder: string): ProjectSettings {
  let settings = byFolder.get(folder);
  if (settings) return settings;
  const file = join(folder, 'tsconfig.json');
  if (basename(folder) === 'node_modules') settings = NONE;
  else if (existsSync(file)) settings = readSettings(file);
  else settings = dirname(folder) === folder ? NONE : settingsIn(dirname(folder));
  byFolder.set(folder, settings);
  return settings;
}

function textOf(file: string): string | null {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return null;
  }
}

function readSettings(file: string): ProjectSettings {
  const key = ['tsconfig 1', compilerVersion(), file].join('\n');
  const cached = JSON.parse(userCache().read(key)?.toString() ?? 'null') as ProjectSettings | null;
  if (cached && Object.entries(cached.inputs).every(([input, text]) => textOf(input) === text)) return cached;
  const settings = parseSettings(file);
  userCache().write(key, JSON.stringify(settings));
  return settings;
}

function parseSettings(file: string): ProjectSettings {
  const ts = loadTypeScript();
  const inputs: Record<string, string | null> = {};
  const fileExists = (path: string): boolean => (inputs[path] = textOf(path)) !== null;
  const readFile = (path: string): string | undefined => (fileExists(path) ? ts.sys.readFile(path) : undefined);
  const host = { useCaseSensitiveFileNames: true, readDirectory: () => [], fileExists, readFile };
  const source = ts.readJsonConfigFile(file, readFile);
  if (inputs[file] === null) return { ...NONE, inputs, problem: `${file} cannot be read` };
  const parsed = ts.parseJsonSourceFileConfigFileContent(source, host, dirname(file), undefined, file);
  const { experimentalDecorators, emitDecoratorMetadata, target, paths, pathsBasePath } = parsed.options;
  const baseUrl = parsed.options['baseUrl' as string] as string | undefined;
  // A defined field would hide what a decorator puts on the prototype, so here the target's default matters.
  const assignsFields = experimentalDecorators && target !== undefined && target < ts.ScriptTarget.ES2022;
  const useDefineForClassFields = parsed.options.useDefineForClassFields ?? !assignsFields;
  const error = ts.getConfigFileParsingDiagnostics(parsed).find(({ code }) => !NO_INPUTS.includes(code));
  return {
    emit: {
      experimentalDecorators,
      emitDecoratorMetadata: experimentalDecorators && emitDecoratorMetadata,
      useDefineForClassFields,
    },
    paths: Object.fromEntries(Object.entries(paths ?? {}).filter(([, targets]) => isListOfText(targets))),
    pathsBase: baseUrl ?? (pathsBasePath as string | undefined),
    baseUrl,
    inputs,
    problem: error && `${file}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`,
  };
}

const isListOfText = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');
