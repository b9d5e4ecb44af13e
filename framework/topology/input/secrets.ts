// Keeps passwords and keys out of faults, which end up in build logs and bug reports.

const SECRET_WORD =
  /(?:pas+w[a-z]{0,2}d|passphrase|secret|token|psk|nkey|creds|credential|jwt|(?:api|private|secret|access|shared|auth)_?key|(?:^|_)(?:pass|pwd|key|auth))s?_?(env|file|hex)?$/i;
/** A key and what parts it from its value. The first word of a line counts also when its colon was forgotten. */
const KEY = /(?<![\w-])([\w-]{1,64})["'\u201d]?\s{0,8}(?::-?|[=\uff1a])\s*|^\s*(\w{1,64})\s+/g;
const QUOTED_VALUE = /^(?:"(?:\\.|[^"\\])*"|'(?:''|[^'])*')(?=\s*(?:[,}\]#]|$))/;
const NEXT_KEY = /,\s{0,8}["']?\w{1,64}["']?:/;
const MAX_VALUE = 4096;

/** The shapes that give a secret away without a key. Each matches the secret alone. */
const SHAPES = [
  // The user and password of a URL, with or without its scheme.
  /(?<=:\/\/)(?!\/)[^\s"']{1,512}(?=@)/g,
  /(?<![^\s"'[,=])[\w.%-]{1,64}:(?!\/\/)[^\s"']{1,512}(?=@)/g,
  /[\da-f]{32,}/gi,
  // A NATS seed, a JSON Web Token, and a private key in PEM form.
  /\bS[A-Z2-7]{50,}/g,
  /\beyJ[\w.-]{16,}/g,
  /(?<=PRIVATE KEY-----).+/g,
];
const BASE64 = /[A-Za-z\d+/]{24,}={0,2}/g;

const stars = (text: string): string => '*'.repeat(text.length);

/** Random text changes between capitals, small letters and digits far more often than names and paths do. */
function looksRandom(text: string): boolean {
  const runs = text.match(/[A-Z][a-z]{2,}|[A-Z]+|[a-z]+|\d+/g) ?? [];
  return runs.length > text.length * 0.35;
}

/** Hides what looks like a secret wherever it is. The length stays the same, and so do positions. */
function hideSecretShapes(text: string): string {
  const hidden = SHAPES.reduce((rest, shape) => rest.replace(shape, stars), text);
  return hidden.replace(BASE64, (run) => (looksRandom(run) ? stars(run) : run));
}

/** Whether all of `text` has the shape of a secret. */
export function looksLikeSecret(text: string): boolean {
  return text.includes('-----BEGIN ') || /^\*{16,}$/.test(hideSecretShapes(text));
}

/** Whether `value` may be a secret, going by its key. The name of a variable or a file that holds one is not. */
export function isSecret(key: string, value: string): boolean {
  const match = SECRET_WORD.exec(key.replaceAll('-', '_'));
  const bare = value.replace(/^["']|["']$/g, '');
  if (!match || /^(?:\$\{\w+\}|[|>][-+]?|)$/.test(bare)) return false;
  const holder = match[1]?.toLowerCase();
  if (holder === 'env') return !/^(?![\dA-F]{16})[A-Z][A-Z\d_]*$/.test(bare);
  if (holder === 'file') return !/^(?:[.~$/\\]|\w:[/\\])|\.[a-z]{2,5}$/.test(bare);
  return true;
}

/** The value that `rest` starts with. Where its end is in doubt, it is taken to be longer. */
function valueAt(rest: string, inBraces: boolean): string {
  const quoted = QUOTED_VALUE.exec(rest)?.[0];
  if (quoted !== undefined) return quoted;
  // A map, such as an instance named token, has keys of its own to go by.
  if (/^\{\s*(?:$|[}#]|[\w"'<]+\s*:)/.test(rest)) return '';
  if (!inBraces) return rest.trimEnd();
  let end = NEXT_KEY.exec(rest)?.index ?? rest.length;
  while (end > 0 && ' }],'.includes(rest.charAt(end - 1))) end--;
  const isReference = /^\$\{\w+\}/.exec(rest)?.[0].length === end + 1;
  return rest.slice(0, isReference ? end + 1 : end);
}

/** Hides the secrets in a line of a file, or in an option. The length stays the same. */
export function hideSecrets(line: string): string {
  const firstBrace = line.search(/(?<!\$)\{|\[/);
  let shown = '';
  for (const { 0: opening, 1: beforeColon, 2: firstWord, index } of line.matchAll(KEY)) {
    const key = beforeColon ?? firstWord!;
    if (index < shown.length || !isSecret(key, 'any')) continue;
    const start = index + opening.length;
    const value = valueAt(line.slice(start, start + MAX_VALUE), firstBrace >= 0 && firstBrace < index);
    if (isSecret(key, value)) shown += line.slice(shown.length, start) + stars(value);
  }
  return hideSecretShapes(shown + line.slice(shown.length));
}

const MIN_WORD = 4;
const WORD = /[\p{L}\p{N}]+/gu;

/** The words of `line` that are hidden in `shown`. */
export function hiddenWords(line: string, shown: string): Set<string> {
  const hidden = [...line.matchAll(WORD)].filter(({ index }) => shown.charAt(index) === '*');
  return new Set(hidden.map(([word]) => word));
}

/** Hides `words` in the prose of a message. A short one there is more likely the message's own. */
export function hideInProse(text: string, words: ReadonlySet<string>): string {
  return text.replace(WORD, (word) => (word.length >= MIN_WORD && words.has(word) ? '***' : word));
}

/** Hides the secrets in a value that a message quotes. `key` is the one before it, if the message shows a map. */
export function hideInQuotation(text: string, key: string | undefined, words: ReadonlySet<string>): string {
  if (key !== undefined && isSecret(key, text)) return '***';
  return hideSecretShapes(text).replace(WORD, (word) => (words.has(word) ? '***' : word));
}
