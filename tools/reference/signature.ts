// A declaration as one line. Types are shown as they are written, unless they are more machinery than meaning.

import ts from 'typescript';

const MAX_TYPE_LENGTH = 90;

function isPlain(node: ts.Node): boolean {
  const isComputed =
    ts.isConditionalTypeNode(node) ||
    ts.isMappedTypeNode(node) ||
    ts.isTypeQueryNode(node) ||
    ts.isIndexedAccessTypeNode(node) ||
    (ts.isTypeReferenceNode(node) && ['Settled', 'NoInfer', 'Group'].includes(node.typeName.getText()));
  return !isComputed && !ts.forEachChild(node, (child) => !isPlain(child));
}

/** The type's text after `lead`, or nothing if it would not help. */
function shown(lead: string, type: ts.TypeNode | undefined): string {
  if (!type || !isPlain(type)) return '';
  const text = type
    .getText()
    .replace(/\/\*.*?\*\/|\breadonly (?=\w+\??:)/gs, '')
    .replace(/\s+/g, ' ')
    .replace(/^\| /, '');
  return text.length > MAX_TYPE_LENGTH ? '' : lead + text;
}

function parameterOf({ name, dotDotDotToken, questionToken, initializer, type }: ts.ParameterDeclaration): string {
  const optional = questionToken ?? initializer;
  // A parameter that is destructured has no name of its own.
  const standIn = optional ? 'options' : 'value';
  const label = ts.isIdentifier(name) ? name.text : standIn;
  return `${dotDotDotToken ? '...' : ''}${label}${optional ? '?' : ''}${shown(': ', type)}`;
}

function callOf(name: string, { parameters, type }: ts.SignatureDeclaration): string {
  return `${name}(${parameters.map(parameterOf).join(', ')})${shown(': ', type)}`;
}

export function signatureOf(name: string, declaration: ts.Declaration): string {
  if (ts.isTypeAliasDeclaration(declaration)) return name + shown(' = ', declaration.type);
  if (ts.isGetAccessor(declaration) || ts.isVariableDeclaration(declaration))
    return name + shown(': ', declaration.type);
  if (ts.isPropertySignature(declaration) || ts.isPropertyDeclaration(declaration) || ts.isParameter(declaration))
    return `${name}${declaration.questionToken ? '?' : ''}${shown(': ', declaration.type)}`;
  return ts.isFunctionLike(declaration) ? callOf(name, declaration) : name;
}
