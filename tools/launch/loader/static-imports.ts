import type TypeScript from 'typescript';
import { userCache } from './cache.js';
import { loadTypeScript } from './compiler.js';

/** What an `import` or an `export ... from` names, and where that string literal is. */
export interface StaticImport {
  readonly specifier: string;
  readonly start: number;
  readonly end: number;
}

/** A module's imports in order. Null if it may import more as it runs, has import attributes, or awaits at its top level. */
export function staticImportsOf(javaScript: string): StaticImport[] | null {
  const key = `static imports 1\n${javaScript}`;
  const cached = userCache().read(key);
  if (cached) return JSON.parse(cached.toString()) as StaticImport[] | null;
  const imports = parse(javaScript);
  userCache().write(key, JSON.stringify(imports));
  return imports;
}

function parse(javaScript: string): StaticImport[] | null {
  const ts = loadTypeScript();
  const source = ts.createSourceFile('module.js', javaScript, ts.ScriptTarget.Latest, true);

  function isDynamic(node: TypeScript.Node): boolean {
    if (node.kind === ts.SyntaxKind.ImportKeyword || ts.isImportAttributes(node)) return true;
    if (ts.isMetaProperty(node))
      return !/^(new\.target|import\.meta\.(url|dirname|filename)$)/.test(node.parent.getText());
    const awaits = ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword;
    if (awaits && !ts.findAncestor(node, ts.isFunctionLike)) return true;
    return ts.forEachChild(node, isDynamic) ?? false;
  }

  if (isDynamic(source)) return null;
  return source.statements.flatMap((statement) => {
    const name =
      ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement) ? statement.moduleSpecifier : undefined;
    return name && ts.isStringLiteral(name) ? [{ specifier: name.text, start: name.getStart(), end: name.end }] : [];
  });
}
