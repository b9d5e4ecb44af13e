// Reads what the package's entry points export, with the compiler.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { signatureOf } from './signature.js';

/** An exported name, or a member of one. */
export interface Described {
  readonly name: string;
  readonly signature: string;
  /** Its doc comment, on one line. Empty if it has none. */
  readonly text: string;
}

export interface Export extends Described {
  readonly kind: 'function' | 'class' | 'constant' | 'type';
  readonly members: readonly Described[];
}

export interface EntryPoint {
  /** As it is imported, such as `tprime/testing`. */
  readonly name: string;
  readonly exports: readonly Export[];
}

interface Manifest {
  readonly name: string;
  readonly exports: Readonly<Record<string, string | { readonly types: string }>>;
}

/** The source file of each entry point that is code, by the name under which it is imported. */
function sourcesOf(root: string): Map<string, string> {
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Manifest;
  const sources = new Map<string, string>();
  for (const [path, target] of Object.entries(manifest.exports)) {
    if (typeof target === 'string') continue;
    const source = target.types.replace('./dist/', '').replace(/\.d\.ts$/, '.ts');
    sources.set(manifest.name + path.slice(1), join(root, source));
  }
  return sources;
}

function isPublic(declaration: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(declaration);
  if (name && (ts.isPrivateIdentifier(name) || ts.isComputedPropertyName(name))) return false;
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) return false;
  return !ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === 'internal');
}

function commentOf(declaration: ts.Declaration): string {
  const comment = ts.getJSDocCommentsAndTags(declaration).findLast(ts.isJSDoc)?.comment;
  return (ts.getTextOfJSDocComment(comment) ?? '').replace(/\s+/g, ' ');
}

/** The `description` in `const X = defineComponent({ ... })`, which saves a component from saying it twice. */
function descriptionOf(declaration: ts.Declaration): string {
  let node = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  while (node && (ts.isCallExpression(node) || ts.isPropertyAccessExpression(node))) {
    const spec = ts.isCallExpression(node) ? node.arguments[0] : undefined;
    const properties =
      spec && ts.isObjectLiteralExpression(spec) ? spec.properties.filter(ts.isPropertyAssignment) : [];
    const description = properties.find(({ name }) => name.getText() === 'description')?.initializer;
    if (description && ts.isStringLiteralLike(description)) return description.text;
    node = node.expression;
  }
  return '';
}

function describe(name: string, declarations: readonly ts.Declaration[]): Described {
  // Of a function's overloads the last is the most general, and its implementation is not one of them.
  const overloads = declarations.filter((one) => ts.isFunctionDeclaration(one) && !one.body);
  const signature = signatureOf(name, overloads.at(-1) ?? declarations[0]!);
  const texts = declarations.map((declaration) => commentOf(declaration) || descriptionOf(declaration));
  return { name, signature, text: texts.find((text) => text !== '') ?? '' };
}

function kindOf({ flags }: ts.Symbol): Export['kind'] {
  if (flags & ts.SymbolFlags.Function) return 'function';
  if (flags & ts.SymbolFlags.Class) return 'class';
  return flags & ts.SymbolFlags.Variable ? 'constant' : 'type';
}

/** The public ones that the project declares, which leaves out what an error inherits from `Error`. */
function ownPublic(declarations: readonly ts.Declaration[] = []): ts.Declaration[] {
  return declarations.filter((one) => !one.getSourceFile().isDeclarationFile && isPublic(one));
}

function propertiesOf(checker: ts.TypeChecker, type: ts.Type, prefix = ''): Described[] {
  return checker.getPropertiesOfType(type).flatMap(({ name, declarations }) => {
    const own = ownPublic(declarations);
    return own.length > 0 ? [describe(prefix + name, own)] : [];
  });
}

/** A class's constructors and static members. */
function staticsOf(checker: ts.TypeChecker, symbol: ts.Symbol): Described[] {
  const type = checker.getTypeOfSymbol(symbol);
  const constructors = ownPublic(type.getConstructSignatures().flatMap(({ declaration }) => declaration ?? []));
  return [
    ...constructors.map((constructor) => describe(`new ${symbol.name}`, [constructor])),
    ...propertiesOf(checker, type, `${symbol.name}.`),
  ];
}

function membersOf(checker: ts.TypeChecker, symbol: ts.Symbol): Described[] {
  if (symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias)) {
    const statics = symbol.flags & ts.SymbolFlags.Class ? staticsOf(checker, symbol) : [];
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    // What the members of a union have in common would give a false picture of it.
    return type.isUnion() ? [] : [...statics, ...propertiesOf(checker, type)];
  }
  // An object that only groups functions, as `input` does.
  const declaration = symbol.valueDeclaration;
  const value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  if (!value || !ts.isObjectLiteralExpression(value)) return [];
  return propertiesOf(checker, checker.getTypeOfSymbol(symbol), `${symbol.name}.`);
}

function exportsOf(checker: ts.TypeChecker, source: ts.SourceFile): Export[] {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(source)!).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const declarations = ownPublic(symbol.declarations);
    if (declarations.length === 0) return [];
    return [{ ...describe(exported.name, declarations), kind: kindOf(symbol), members: membersOf(checker, symbol) }];
  });
}

/** Every entry point in the `exports` of the package at `root`, without what is marked as internal. */
export function readEntryPoints(root: string): EntryPoint[] {
  const sources = sourcesOf(root);
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [], strict: true };
  const program = ts.createProgram([...sources.values()], options);
  const checker = program.getTypeChecker();
  return [...sources].map(([name, file]) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`The entry point ${name} has no source at ${file}`);
    return { name, exports: exportsOf(checker, source) };
  });
}
