import { Composer, Lexer, Parser, type CST, type Document, type LineCounter, type YAMLError } from 'yaml';
import { LIMITS } from '../../../config/limits.js';
import { unmask } from './environment.js';

export type Refuse = (offset: number, message: string) => void;

const MAX_SYNTAX_FAULTS = 20;
export const TOO_DEEP = `Values are nested more than ${LIMITS.topologyNesting} deep, which is the limit.`;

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
  // Bad indentation garbles everything after it, so where it is the cause, only it is shown.
  const badIndents = [...text.matchAll(/^ *[\t\u00a0](?=[^\S\n]*[^\s#])/gm)].slice(0, MAX_SYNTAX_FAULTS);
  for (const { 0: indent, index } of badIndents) {
    const culprit = indent.endsWith('\t') ? 'a tab' : 'a no-break space';
    refuse(index + indent.length - 1, `This line is indented with ${culprit}. YAML allows only plain spaces.`);
  }
  if (badIndents.length > 0) return;

  let lastLine = 0;
  for (const { pos, message } of problems.slice(0, MAX_SYNTAX_FAULTS)) {
    const { line } = lines.linePos(pos[0]);
    if (line !== lastLine) refuse(pos[0], `Syntax error: ${unmask(message).slice(0, 200)}.`);
    lastLine = line;
  }
}
