import { Composer, Lexer, Parser, type CST, type Document, type LineCounter, type YAMLError } from 'yaml';
import { LIMITS } from '../../../config/limits.js';
import { oddCharacterIn } from './characters.js';
import { unmask } from './environment.js';

type Refuse = (offset: number, message: string) => void;

const MAX_SYNTAX_FAULTS = 20;
export const TOO_DEEP = `Values are nested more than ${LIMITS.topologyNesting} deep, which is the limit.`;
export const UNQUOTED_ADDRESS = 'YAML takes this bracket for a list. Put the address in quotes.';

/** Mistakes that garble everything after them, so where one is found, only it is shown. A match ends at the culprit. */
const KNOWN_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^ *\t(?=[^\S\n]*[^\s#])/gm, 'This line is indented with a tab. YAML allows only plain spaces.'],
  [/^ *\u00a0(?=[^\S\n]*[^\s#])/gm, 'This line is indented with a no-break space. YAML allows only plain spaces.'],
  [/^ *(?:[\w.]+:|-)\u00a0/gm, 'This is a no-break space, where YAML needs a plain one.'],
  [/^`(?=``)/gm, 'This line is a Markdown code fence. Remove it.'],
  [/^ *\/(?=\/)/gm, 'A comment starts with #, not with //.'],
];

/** Mistakes that are the likely cause of an error on their own line. A match ends at the culprit. */
const CAUSES_ON_A_LINE: readonly (readonly [RegExp, string])[] = [
  [
    /\.[\w$]{1,200}\[(?=\d+\])/g,
    'Inside a [...] list, YAML takes the bracket of an index for another list. ' +
      'Put the connection in quotes, or on its own line after "- ".',
  ],
  [/(?<![\w"'])\[(?=[\da-f]{0,4}:[\da-f:.]{1,45}\]:\d)/gi, UNQUOTED_ADDRESS],
];
const ESCAPE_ADVICE = ' Between double quotes a backslash starts an escape. For a path, use single quotes or slashes.';

/** Parses one YAML document, or reports why not. */
export function parseSyntax(text: string, lines: LineCounter, refuse: Refuse): Document.Parsed | undefined {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let strayTokens = 0;
  // The parser may stop early, and a cause can be further on.
  lines.addNewLine(0);
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) lines.addNewLine(end + 1);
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
  for (const problem of problems.slice(0, MAX_SYNTAX_FAULTS)) {
    const { line } = lines.linePos(problem.pos[0]);
    if (line === lastLine) continue;
    lastLine = line;
    const start = lines.lineStarts[line - 1]!;
    const written = text.slice(start, lines.lineStarts[line]);
    const cause = causeOnLine(written, problem.pos[0] - start);
    if (cause) {
      refuse(start + cause.column, cause.message);
      return;
    }
    refuse(problem.pos[0], describe(problem, written));
  }
}

/** A known cause that is where the parser stumbled, or just before. */
function causeOnLine(line: string, stumbledAt: number): { column: number; message: string } | undefined {
  for (const [pattern, message] of CAUSES_ON_A_LINE) {
    for (const { 0: match, index } of line.matchAll(pattern)) {
      const column = index + match.length - 1;
      if (stumbledAt >= column && stumbledAt <= line.indexOf(']', column) + 2) return { column, message };
    }
  }
  return undefined;
}

function describe({ code, message }: YAMLError, line: string): string {
  const said = `Syntax error: ${unmask(message).slice(0, 200)}.`;
  if (code === 'BAD_DQ_ESCAPE') return said + ESCAPE_ADVICE;
  const odd = oddCharacterIn(line.replace(/ #.*/, ''));
  return odd === undefined ? said : `${said} This line holds ${odd}.`;
}
