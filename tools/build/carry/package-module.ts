// A module of an installed package. If it asks where it is, its whole package is carried, and it is told a place in that copy.

import { existsSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import type TypeScript from 'typescript';
import { withSlashes } from '../paths.js';
import { placeOfPackage } from './cargo.js';
import type { Needs, ParsedModule } from './parsed-module.js';

interface Package {
  readonly name: string;
  readonly path: string;
}

export function packageOf(file: string): Package | undefined {
  const [, path, name] = /^(.*[/\\]node_modules[/\\]((?:@[^/\\]+[/\\])?[^/\\]+))[/\\]/.exec(file) ?? [];
  return path !== undefined && existsSync(join(path, 'package.json')) ? { name: withSlashes(name!), path } : undefined;
}

export function needsOfPackageModule(module: ParsedModule, { name, path }: Package): Needs {
  const { ts } = module;
  const needs: Needs = { edits: [], items: [], warnings: [] };
  const place = posix.join(placeOfPackage(name, path), withSlashes(relative(path, module.file)));
  const filename = `__carriedPath(${JSON.stringify(place)})`;
  const dirname = `__carriedPath(${JSON.stringify(posix.dirname(place))})`;
  const url = `__carriedUrl(${JSON.stringify(place)}).href`;
  const meta = new Map(Object.entries({ url, filename, dirname }));

  function replacementOf(node: TypeScript.Node): string | undefined {
    if (module.isGlobal(node, '__dirname')) return dirname;
    if (module.isGlobal(node, '__filename')) return filename;
    if (module.isImportMeta(node) && module.metaKeyOf(node.parent) === undefined)
      return `({ url: ${url}, filename: ${filename}, dirname: ${dirname} })`;
    if (!module.isGlobal(node, 'require')) return meta.get(module.metaKeyOf(node) ?? '');
    const resolves = ts.isPropertyAccessExpression(node.parent) && node.parent.name.text === 'resolve';
    return resolves || module.loadsByComputedName(node.parent)
      ? `__carriedRequire(${JSON.stringify(place)})`
      : undefined;
  }

  module.visit((node) => {
    const isComputedImport = module.loadsByComputedName(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    if (isComputedImport || module.metaKeyOf(node) === 'resolve') {
      const message = `The package ${name} looks for a module at run time, and the build cannot carry that module.`;
      needs.warnings.push(module.warning(node, message));
    }
    const replacement = replacementOf(node);
    if (replacement !== undefined) needs.edits.push(module.replace(node, replacement));
    return replacement !== undefined;
  });
  if (needs.edits.length > 0) needs.items.push({ kind: 'package', name, path });
  return needs;
}
