import { Composer, Lexer, Parser, type CST, type Document, type LineCounter, type YAMLError } from 'yaml';
import { LIMITS } from '../../../config/limits.js';
import { unmask } from './environment.js';

export type Refuse = (offset: number, message: string) => void;

const MAX_SYNTAX_FAULTS = 20;
export const TOO_DEEP = `Values are nested more than ${LIMITS.topologyNesting} deep, which is the limit.`;

/** Each garbles everything after it, so where one is found, only it is shown. A match ends at the culprit. */
const KNOWN_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^ *\t(?=[^\S\n]*[^\s#])/gm, 'This line is indented with a tab. YAML allows only plain spaces.'],
  [/^ *\u00a0(?=[^\S\n]*[^\s#])/gm, 'This line is indented with a no-break space. YAML allows only plain spaces.'],
  [/^ *(?:[\w.]+:|-)\u00a0/gm, 'This is a no-break space, where YAML needs a plain one.'],
  [/^`(?=``)/gm, 'This line is a Markdown code fence. Remove it.'],
  [/^ *\/(?=\/)/gm, 'A comment starts with #, not with //.'],
];

/** Parses one YAML document, or reports why not. */
export function parseSyntax(text: string, lines: LineCounter, refuse: Refuse): Document.Parsed | undefined {
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  let strayTokens = 0;
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      tokens.push(token);
      if (token.type === 'error') strayTokens++;
    }
    if (strayTokens > MAX_SYNTAX_FAULTS) break;
    // The stack also holds the document and the current scalar.
    if (parser.stack.length > LIMITS.topologyNesting + 2) {
      refuse(parser.offset - lexeme.length, TOO_DEEP);
      return undefined;
    }
  }
  tokens.push(...parser.end());

  // The library's own check for duplicate keys takes quadratic time.
  const composer = new Composer({ uniqueKeys: false, intAsBigInt: true, schema: 'core' });
  const [document, second] = composer.compose(tokens, true, text.length);
  const problems = [...document!.errors, ...document!.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  if (problems.length > 0) {
    reportProblems(problems, text, lines, refuse);
    return undefined;
  }
  if (second && second.contents?.range[0] !== second.contents?.range[1]) {
    refuse(second.range[0], 'A second YAML document starts here. A topology file holds one.');
  }
  return document;
}

function reportProblems(problems: YAMLError[], text: string, lines: LineCounter, refuse: Refuse): void {
  const causes = KNOWN_CAUSES.flatMap(([pattern, message]) =>
    [...text.matchAll(pattern)].map(({ 0: match, index }) => [index + match.length - 1, message] as const),
  );
  for (const [offset, message] of causes.sort(([a], [b]) => a - b).slice(0, MAX_SYNTAX_FAULTS)) refuse(offset, message);
  if (causes.length > 0) return;

  let lastLine = 0;
  for (const { pos, message } of problems.slice(0, MAX_SYNTAX_FAULTS)) {
    const { line } = lines.linePos(pos[0]);
    if (line !== lastLine) refuse(pos[0], `Syntax error: ${unmask(message).slice(0, 200)}.`);
    lastLine = line;
  }
}
