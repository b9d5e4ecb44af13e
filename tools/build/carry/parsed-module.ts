import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import type TypeScript from 'typescript';
import type { Fault } from '../../../framework/index.js';
import { loadTypeScript } from '../../launch/loader/compiler.js';
import type { Edit } from '../text-edits.js';
import type { Item } from './cargo.js';

/** What a module needs in order to work inside an executable. */
export interface Needs {
  readonly edits: Edit[];
  readonly items: Item[];
  readonly warnings: Fault[];
}

const INLINE_MAP = /\/\/# sourceMappingURL=data:application\/json;[^,]*,(\S+)\s*$/;

/** A module's JavaScript, with what its names refer to. */
export class ParsedModule {
  readonly ts = loadTypeScript();
  readonly file: string;
  readonly source: TypeScript.SourceFile;
  readonly #checker: TypeScript.TypeChecker;

  constructor(file: string, text: string) {
    const { ts } = this;
    // Parsed as TypeScript, for which `require` and `module` are names like any other.
    const name = '/module.ts';
    const options = { noLib: true, noResolve: true, types: [] };
    this.file = file;
    this.source = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
    const host = { ...ts.createCompilerHost(options), getSourceFile: () => this.source };
    this.#checker = ts.createProgram([name], options, host).getTypeChecker();
  }

  /** Visits each node from the top down, but not the parts of one for which `visitor` returns true. */
  visit(visitor: (node: TypeScript.Node) => boolean, from: TypeScript.Node = this.source): void {
    const pending = [from];
    for (let node; (node = pending.pop());) {
      if (visitor(node)) continue;
      const children: TypeScript.Node[] = [];
      node.forEachChild((child) => void children.push(child));
      for (const child of children.reverse()) pending.push(child);
    }
  }

  /** Whether it is a variable being read, as opposed to the name of a property or of a declaration. */
  isReference(node: TypeScript.Node): node is TypeScript.Identifier {
    if (!this.ts.isIdentifier(node)) return false;
    const { name, propertyName } = node.parent as { name?: unknown; propertyName?: unknown };
    return this.ts.isShorthandPropertyAssignment(node.parent) || (name !== node && propertyName !== node);
  }

  declarationOf(node: TypeScript.Identifier): TypeScript.Declaration | undefined {
    const symbol = this.ts.isShorthandPropertyAssignment(node.parent)
      ? this.#checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.#checker.getSymbolAtLocation(node);
    return symbol?.declarations?.[0];
  }

  /** Whether it reads `name`, and the module does not declare that. */
  isGlobal(node: TypeScript.Node, name: string): boolean {
    return this.isReference(node) && node.text === name && this.declarationOf(node) === undefined;
  }

  /** What a `const` was set to. */
  valueOf(node: TypeScript.Node): TypeScript.Expression | undefined {
    const declaration = this.isReference(node) ? this.declarationOf(node) : undefined;
    if (!declaration || !this.ts.isVariableDeclaration(declaration)) return undefined;
    return declaration.parent.flags & this.ts.NodeFlags.Const ? declaration.initializer : undefined;
  }

  /** The `url` of `import.meta.url`. */
  metaKeyOf(node: TypeScript.Node): string | undefined {
    return this.ts.isPropertyAccessExpression(node) && this.isImportMeta(node.expression) ? node.name.text : undefined;
  }

  isImportMeta(node: TypeScript.Node): boolean {
    return this.ts.isMetaProperty(node) && node.keywordToken === this.ts.SyntaxKind.ImportKeyword;
  }

  /** The `join` of `join(...)`, of `path.join(...)` and of `new join(...)`. */
  calleeOf(node: TypeScript.Node): string | undefined {
    const { ts } = this;
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return undefined;
    const callee = node.expression;
    if (ts.isPropertyAccessExpression(callee)) return callee.name.text;
    if (!ts.isIdentifier(callee)) return undefined;
    const declaration = this.declarationOf(callee);
    return declaration && ts.isImportSpecifier(declaration) ? (declaration.propertyName ?? callee).text : callee.text;
  }

  /** Whether it is an `import()` or a `require()` whose module the bundler cannot tell. */
  loadsByComputedName(node: TypeScript.Node): node is TypeScript.CallExpression {
    const { ts } = this;
    if (!ts.isCallExpression(node)) return false;
    if (node.expression.kind !== ts.SyntaxKind.ImportKeyword && !this.isGlobal(node.expression, 'require'))
      return false;
    const [name] = node.arguments;
    // The bundler takes every file that a pattern such as `./filters/${name}.js` matches.
    return name !== undefined && !ts.isStringLiteralLike(name) && !/^[`'"]\.\.?\//.test(name.getText());
  }

  replace(node: TypeScript.Node, text: string): Edit {
    const key = this.ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}: ` : '';
    return { start: node.getStart(), end: node.end, text: key + text };
  }

  /** A warning at the node's place in what the user wrote. */
  warning(node: TypeScript.Node, message: string): Fault {
    const { line, character } = this.source.getLineAndCharacterOfPosition(node.getStart());
    const encoded = this.file.endsWith('ts') ? INLINE_MAP.exec(this.source.text)?.[1] : undefined;
    const map = encoded && new SourceMap(JSON.parse(Buffer.from(encoded, 'base64').toString()) as SourceMapPayload);
    const original: Partial<SourceMapping> = map ? map.findEntry(line, character) : {};
    const { originalLine = line, originalColumn = character } = original;
    return { file: this.file, line: originalLine + 1, column: originalColumn + 1, message };
  }
}
