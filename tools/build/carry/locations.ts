// Works out, without running a module, which file an expression such as `new URL('./a.bin', import.meta.url)` names.

import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type TypeScript from 'typescript';
import type { ParsedModule } from './parsed-module.js';

/** A place on the disk that is reckoned from the module's own, and the form in which the expression gives it. */
export interface Location {
  readonly form: 'path' | 'href' | 'url';
  readonly path: string;
}

/** Text, of which only the beginning may be known. */
interface Text {
  readonly known: string;
  readonly isWhole: boolean;
}

/** A location whose end is computed at run time. */
interface OpenLocation {
  /** The part of the expression that it is reckoned from. */
  readonly base: TypeScript.Node;
  /** The folder that it is certain to be in. */
  readonly folder: string;
}

/** A `const` that is set to itself would otherwise be followed for ever. */
const MOST_STEPS = 32;
const UNKNOWN: Text = { known: '', isWhole: false };

const textOfLocation = ({ form, path }: Location): string => (form === 'path' ? path : pathToFileURL(path).href);

export class Locations {
  readonly #module: ParsedModule;

  constructor(module: ParsedModule) {
    this.#module = module;
  }

  exact(node: TypeScript.Node, steps = 0): Location | undefined {
    try {
      return steps > MOST_STEPS ? undefined : this.#evaluate(node, steps + 1);
    } catch {
      // It would throw at run time too, or it is not a file's URL.
      return undefined;
    }
  }

  open(node: TypeScript.Node): OpenLocation | undefined {
    try {
      const extended = this.#extend(node, 0);
      return extended && { base: extended.base, folder: dirname(extended.location.path) };
    } catch {
      return undefined;
    }
  }

  text(node: TypeScript.Node, steps = 0): Text {
    const { ts } = this.#module;
    if (ts.isStringLiteralLike(node)) return { known: node.text, isWhole: true };
    if (steps > MOST_STEPS) return UNKNOWN;
    const value = ts.isParenthesizedExpression(node) ? node.expression : this.#module.valueOf(node);
    if (value) return this.text(value, steps + 1);
    const parts = this.#partsOf(node);
    return parts ? this.#joined(parts, '', steps + 1) : UNKNOWN;
  }

  #evaluate(node: TypeScript.Node, steps: number): Location | undefined {
    const module = this.#module;
    const { ts, file } = module;
    const meta = module.metaKeyOf(node);
    if (meta === 'url') return { form: 'href', path: file };
    if (meta === 'filename' || module.isGlobal(node, '__filename')) return { form: 'path', path: file };
    if (meta === 'dirname' || module.isGlobal(node, '__dirname')) return { form: 'path', path: dirname(file) };
    const value = ts.isParenthesizedExpression(node) ? node.expression : module.valueOf(node);
    if (value) return this.exact(value, steps);

    if (ts.isPropertyAccessExpression(node) && ['href', 'pathname'].includes(node.name.text)) {
      const url = this.exact(node.expression, steps);
      return url?.form === 'url' ? { ...url, form: node.name.text === 'href' ? 'href' : 'path' } : undefined;
    }
    const extended = this.#extend(node, steps);
    if (extended) return extended.isWhole ? extended.location : undefined;
    return ts.isCallExpression(node) || ts.isNewExpression(node) ? this.#convert(node, steps) : undefined;
  }

  /** A call with one argument. */
  #convert(node: TypeScript.CallExpression | TypeScript.NewExpression, steps: number): Location | undefined {
    const module = this.#module;
    if (node.arguments?.length !== 1) return undefined;
    const argument = node.arguments[0]!;
    const isMeta = module.metaKeyOf(node.expression) === 'resolve';
    if (isMeta || node.expression.getText() === 'require.resolve') {
      const { known, isWhole } = this.text(argument);
      if (!isWhole) return undefined;
      const isPlain = isMeta && known.startsWith('.');
      const path = isPlain ? join(dirname(module.file), known) : createRequire(module.file).resolve(known);
      return { form: isMeta ? 'href' : 'path', path };
    }
    const inner = this.exact(argument, steps);
    switch (inner && module.calleeOf(node)) {
      case 'fileURLToPath':
        return { form: 'path', path: inner!.path };
      case 'URL':
      case 'pathToFileURL':
        return { form: 'url', path: inner!.path };
      case 'dirname':
        return { form: inner!.form, path: dirname(inner!.path) };
      default:
        return undefined;
    }
  }

  /** A location with text added to it. If the text's end is unknown, one letter stands for it. */
  #extend(
    node: TypeScript.Node,
    steps: number,
  ): { base: TypeScript.Node; location: Location; isWhole: boolean } | undefined {
    const callee = this.#module.calleeOf(node);
    const args = callee === undefined ? [] : [...((node as TypeScript.NewExpression).arguments ?? [])];
    const isUrl = callee === 'URL' && args.length === 2;
    const isJoin = callee === 'join' || (callee === 'resolve' && args.length > 1);
    const [base, ...rest] = isUrl ? args.reverse() : isJoin ? args : (this.#partsOf(node) ?? []);
    const from = base === undefined || typeof base === 'string' ? undefined : this.exact(base, steps);
    if (!from) return undefined;

    const { known, isWhole } = this.#joined(rest, isJoin ? '/' : '', steps);
    const text = isWhole ? known : `${known}x`;
    const result = (
      form: Location['form'],
      path: string,
    ): { base: TypeScript.Node; location: Location; isWhole: boolean } => ({
      base: base as TypeScript.Node,
      location: { form, path },
      isWhole,
    });
    if (isUrl) return result('url', fileURLToPath(new URL(text, textOfLocation(from))));
    if (isJoin) return result('path', callee === 'join' ? join(from.path, text) : resolve(from.path, text));
    if (from.form === 'path') return result('path', join(from.path + text));
    return result('href', fileURLToPath(textOfLocation(from) + text));
  }

  /** What a template or a sum is made of. */
  #partsOf(node: TypeScript.Node): (TypeScript.Node | string)[] | undefined {
    const { ts } = this.#module;
    if (ts.isTemplateExpression(node)) {
      const spans = node.templateSpans.flatMap(({ expression, literal }) => [expression, literal.text]);
      return [node.head.text, ...spans].filter((part) => part !== '');
    }
    if (!ts.isBinaryExpression(node) || node.operatorToken.kind !== ts.SyntaxKind.PlusToken) return undefined;
    return [...(this.#partsOf(node.left) ?? [node.left]), node.right];
  }

  #joined(parts: readonly (TypeScript.Node | string)[], separator: string, steps: number): Text {
    const texts: string[] = [];
    for (const part of parts) {
      const { known, isWhole } = typeof part === 'string' ? { known: part, isWhole: true } : this.text(part, steps);
      texts.push(known);
      if (!isWhole) return { known: texts.join(separator), isWhole };
    }
    return { known: texts.join(separator), isWhole: true };
  }
}
