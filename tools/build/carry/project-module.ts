// A module of the user's own. Only the files that it names are carried, since its folder may hold anything.

import { existsSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type TypeScript from 'typescript';
import { TYPESCRIPT_FILE } from '../../launch/loader/compile.js';
import { findFile } from '../../launch/loader/resolve.js';
import { isInside } from '../paths.js';
import { placeOf, placeOfProgram } from './cargo.js';
import { Locations, type Location } from './locations.js';
import type { Needs, ParsedModule } from './parsed-module.js';

/** Where the bundler finds a function that requires the module whose name follows. */
export const REQUIRED_PREFIX = 'tprime-required:';

const ADVICE = "Name each file or folder as new URL('./name', import.meta.url)";
const STARTS_PROGRAMS = ['Worker', 'fork'];

function expressionFor(form: Location['form'], place: string): string {
  const quoted = JSON.stringify(place);
  if (form === 'path') return `__carriedPath(${quoted})`;
  return `__carriedUrl(${quoted})${form === 'href' ? '.href' : ''}`;
}

export class ProjectModule {
  readonly needs: Needs = { edits: [], items: [], warnings: [] };
  readonly #module: ParsedModule;
  readonly #locations: Locations;
  readonly #out: string;

  /** `out` is the folder that the build writes. */
  constructor(module: ParsedModule, out: string) {
    this.#module = module;
    this.#locations = new Locations(module);
    this.#out = out;
    module.visit((node) => this.#examine(node));
  }

  /** Returns true if nothing inside the node is left to examine. */
  #examine(node: TypeScript.Node): boolean {
    const module = this.#module;
    if (module.loadsByComputedName(node))
      this.#warn(node, 'The name of this module is computed, so the build cannot carry it. Import it by a fixed name.');
    if (this.#isStarted(node) && this.#examineStarted(node)) return true;
    if (this.#examineRequire(node)) return true;
    const location = this.#locations.exact(node);
    if (location) this.#examineLocation(node, location);
    else if (module.isImportMeta(node) && !['main', 'env'].includes(module.metaKeyOf(node.parent) ?? ''))
      this.#warnOfUnknown(node);
    else if (module.ts.isCallExpression(node) && node.expression.getText() === 'require.resolve')
      this.#warnOfUnknown(node);
    return location !== undefined || this.#examineOpenLocation(node);
  }

  /** Whether it is the file in `new Worker(file)` or `fork(file)`. */
  #isStarted(node: TypeScript.Node): boolean {
    if (node === this.#module.source || !STARTS_PROGRAMS.includes(this.#module.calleeOf(node.parent) ?? ''))
      return false;
    const [file, options] = (node.parent as TypeScript.NewExpression).arguments ?? [];
    return (
      node === file &&
      /worker_threads|child_process/.test(this.#module.source.text) &&
      !/\beval\b/.test(options?.getText() ?? '')
    );
  }

  #examineStarted(node: TypeScript.Node): boolean {
    const { known, isWhole } = this.#locations.text(node);
    const location =
      this.#locations.exact(node) ?? (isWhole ? ({ form: 'path', path: resolve(known) } as const) : undefined);
    const program = location && findFile(location.path);
    if (location && program) this.#carryProgram(node, location, program);
    else if (location) this.#warnOfMissing(node, location);
    else this.#warn(node, `The build cannot tell which file this starts, so it may not be carried. ${ADVICE}.`);
    return location !== undefined || this.#locations.open(node) !== undefined;
  }

  /** The bundler does not know a `require` that createRequire has made, so its calls become imports. */
  #examineRequire(node: TypeScript.Node): boolean {
    const module = this.#module;
    const makesRequire = (made: TypeScript.Node): boolean =>
      module.calleeOf(made) === 'createRequire' &&
      (made as TypeScript.CallExpression).arguments.some((from) => this.#locations.exact(from)?.path === module.file);
    if (makesRequire(node)) return true;
    if (!module.ts.isCallExpression(node) || !makesRequire(module.valueOf(node.expression) ?? node.expression))
      return false;
    const { known, isWhole } = node.arguments[0]
      ? this.#locations.text(node.arguments[0])
      : { known: '', isWhole: false };
    if (!isWhole) {
      this.#warn(
        node,
        'The name of this module is computed, so the build cannot carry it. Require it by a fixed name.',
      );
      return true;
    }
    const name = `__required${node.pos}`;
    const declaration = `\nimport ${name} from ${JSON.stringify(REQUIRED_PREFIX + known)};\n`;
    const { end } = module.source.statements;
    this.needs.edits.push(module.replace(node, `${name}()`), { start: end, end, text: declaration });
    return true;
  }

  #examineLocation(node: TypeScript.Node, location: Location): void {
    const { path, form } = location;
    const program = /\.[cm]?[jt]s$/.test(path) ? findFile(path) : undefined;
    if (this.#isTooWide(path)) {
      if (!this.#isPrivateConstant(node.parent)) this.#warnOfUnknown(node);
    } else if (program && this.#isProgram(program)) {
      this.#carryProgram(node, location, program);
    } else if (existsSync(path)) {
      this.needs.items.push({ kind: 'data', path });
      const asWritten = node.getText();
      this.needs.edits.push(
        this.#module.replace(node, `__carriedOr(${expressionFor(form, placeOf(path))}, () => ${asWritten})`),
      );
    } else if (!this.#module.valueOf(node)) {
      this.#warnOfMissing(node, location);
    }
  }

  /** Such as `./tables/${name}.bin`, for which the whole folder is carried. */
  #examineOpenLocation(node: TypeScript.Node): boolean {
    const open = this.#locations.open(node);
    if (!open || this.#isTooWide(open.folder) || !existsSync(open.folder)) return false;
    const { form, path } = this.#locations.exact(open.base)!;
    // The way from the one to the other has to be the same among the carried files.
    if (isInside('.', path) !== isInside('.', open.folder)) return false;
    this.needs.items.push({ kind: 'data', path: open.folder });
    this.needs.edits.push(this.#module.replace(open.base, expressionFor(form, placeOf(path))));
    this.#module.visit((part) => part === open.base || (part !== node && this.#examine(part)), node);
    return true;
  }

  #carryProgram(node: TypeScript.Node, { form }: Location, path: string): void {
    this.needs.items.push({ kind: 'program', path });
    this.needs.edits.push(this.#module.replace(node, expressionFor(form, placeOfProgram(path))));
  }

  /** JavaScript can also be data, such as a script to serve to a browser. */
  #isProgram(file: string): boolean {
    return (
      TYPESCRIPT_FILE.test(file) ||
      /worker_threads|process\.send\b|\b(from |require\()['"]/.test(readFileSync(file, 'utf8'))
    );
  }

  /** The module itself, or a folder that holds it or the build's output. */
  #isTooWide(path: string): boolean {
    return isInside(path, this.#module.file) || isInside(path, this.#out);
  }

  /** Such as `const here = import.meta.dirname`, whose uses are examined instead. */
  #isPrivateConstant(node: TypeScript.Node): boolean {
    const { ts } = this.#module;
    if (!ts.isVariableDeclaration(node) || !ts.isIdentifier(node.name)) return false;
    const isExported = (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export) !== 0;
    return (node.parent.flags & ts.NodeFlags.Const) !== 0 && !isExported;
  }

  #warnOfUnknown(node: TypeScript.Node): void {
    const problem = 'The build cannot tell which files are found from here, so it carries none';
    this.#warn(node, `${problem}, and they will be looked for from the executable. ${ADVICE}.`);
  }

  #warnOfMissing(node: TypeScript.Node, { path }: Location): void {
    this.#warn(node, `There is no ${relative('.', path)} to carry, so it will be looked for from the executable.`);
  }

  #warn(node: TypeScript.Node, message: string): void {
    this.needs.warnings.push(this.#module.warning(node, message));
  }
}
