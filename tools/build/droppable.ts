import type TypeScript from 'typescript';
import { loadTypeScript } from '../launch/loader/compiler.js';
import { applyEdits } from './text-edits.js';

/** Marks each top-level `const X = ….implement(…)` as free of side effects, so that a node leaves out those it does not use. */
export function markComponentsDroppable(file: string, text: string): string {
  if (!text.includes('.implement(')) return text;
  const ts = loadTypeScript();
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const values = source.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations.flatMap(({ initializer }) => initializer ?? []));
  const isComponent = (value: TypeScript.Expression): boolean =>
    ts.isCallExpression(value) &&
    ts.isPropertyAccessExpression(value.expression) &&
    value.expression.name.text === 'implement';
  const awaits = (node: TypeScript.Node): boolean =>
    ts.isAwaitExpression(node) || (!ts.isFunctionLike(node) && (ts.forEachChild(node, awaits) ?? false));

  const edits = values
    .filter((value) => isComponent(value) && !awaits(value))
    .map(({ pos, end }) => ({ start: pos, end, text: ` /* @__PURE__ */ (() => (${text.slice(pos, end)}))()` }));
  return applyEdits(text, edits);
}
