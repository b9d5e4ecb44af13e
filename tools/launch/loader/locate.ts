import type TypeScript from 'typescript';
import { readTextFile } from '../../../framework/io/text-file.js';
import { narrow, type Locate } from '../../../framework/topology/input/field.js';
import { loadTypeScript } from './compiler.js';

/** Finds a value inside a file's `defineTopology({ ... })`. The compiler loads only if there is a fault to place. */
export function locateInModule(file: string): Locate {
  let locate: Locate | undefined;
  return (...request) => (locate ??= parse(file))(...request);
}

function parse(file: string): Locate {
  const ts = loadTypeScript();
  const source = ts.createSourceFile(file, readTextFile(file), ts.ScriptTarget.Latest, true);
  const lines = source.text.split('\n');

  const findArgument = (node: TypeScript.Node): TypeScript.Node | undefined =>
    ts.isCallExpression(node) && node.expression.getText().endsWith('defineTopology')
      ? node.arguments[0]
      : ts.forEachChild(node, findArgument);
  const root = findArgument(source) ?? source.statements.find(ts.isExportAssignment)?.expression ?? source;

  /** The node of the key and the node of its value. Computed parts have neither. */
  const step = (
    node: TypeScript.Node,
    key: PropertyKey,
  ): { key: TypeScript.Node; value: TypeScript.Node } | undefined => {
    if (ts.isArrayLiteralExpression(node)) {
      const upToIt = node.elements.slice(0, Number(key) + 1);
      const element = upToIt.some(ts.isSpreadElement) ? undefined : upToIt[Number(key)];
      return element && { key: element, value: element };
    }
    if (!ts.isObjectLiteralExpression(node)) return undefined;
    const property = node.properties.find(({ name }) => name && 'text' in name && name.text === key);
    return property && { key: property, value: ts.isPropertyAssignment(property) ? property.initializer : property };
  };

  return (path, part, within) => {
    let found = { key: root, value: root };
    const complete = path.every((name) => {
      const next = step(found.value, name);
      if (next) found = next;
      return next;
    });
    const node = complete && part === 'value' ? found.value : found.key;
    const { line, character } = source.getLineAndCharacterOfPosition(node.getStart());
    return narrow({ file, line: line + 1, column: character + 1, excerpt: lines[line] }, within, node.getWidth());
  };
}

/** What a module imports, as it writes it. */
export function importsOf(file: string): string[] {
  const ts = loadTypeScript();
  return ts.preProcessFile(readTextFile(file)).importedFiles.map(({ fileName }) => fileName);
}
