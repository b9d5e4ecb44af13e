// Configuration is never recorded, but a component can repeat a part of it in an event, a log line or a call.

import { readFileSync, statSync } from 'node:fs';
import { isSecret } from '../../framework/topology/input/secrets.js';
import type { Censor } from './format/json-values.js';

/** Anything shorter would turn up by chance. */
const MIN_CHARACTERS = { inText: 4, inBytes: 6, fromEnvironment: 8 };
/** A secret is known by so much of its start, since the text that holds it may have been cut short. */
const TELLING_CHARACTERS = 12;
const MAX_SECRETS = 256;
const MAX_FILE_BYTES = 64 * 1024;
const MAX_DEPTH = 16;
const STAR = 0x2a;

const URL_CREDENTIALS = /(?<=:\/\/)[^\s/"']{1,512}(?=@)/g;
/** People leave the scheme out, and do not escape a slash. */
const URL_PASSWORD = /(?:^|:\/\/|[\s,=])[\w.%-]{0,64}:(?!\/\/|\d+\/)([^\s,]{1,512})@/g;
const URL_PARAMETER = /(?<=[?&;])([\w-]{1,64})=([^\s&;#"']{1,4096})/g;
/** These names are as often of something ordinary, such as the key of a map or the working directory. */
const DOUBTFUL_NAME = /^(?:(?:.*_)?(?:key|pass|auth)s?|PWD)$/i;
const ORDINARY_VALUE = /^(?:\D*|.{0,11}|[./~].*)$/s;

const stars = (text: string): string => '*'.repeat(text.length);

function namesSecret(name: string, value: string): boolean {
  return isSecret(name, value) && !(DOUBTFUL_NAME.test(name) && ORDINARY_VALUE.test(value));
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The password or token in each URL, both as it is written and as it is meant. */
function secretsInUrls(text: string): string[] {
  if (!text.includes('@') && !text.includes('://')) return [];
  const passwords = [...text.matchAll(URL_PASSWORD)].map(([, password]) => password!);
  // With no colon, it is a token or only a user's name.
  const tokens = (text.match(URL_CREDENTIALS) ?? []).filter((one) => !one.includes(':') && !ORDINARY_VALUE.test(one));
  const parameters = [...text.matchAll(URL_PARAMETER)].flatMap(([, name, value]) =>
    namesSecret(name!, value!) ? [value!] : [],
  );
  return [...passwords, ...tokens, ...parameters].flatMap((secret) => [secret, decoded(secret)]);
}

/** Each string in a value, with the name of the member that holds it. */
function* namedTexts(value: unknown, name: string, depth = 0): Generator<[name: string, text: string]> {
  if (typeof value === 'string') yield [name, value];
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth === MAX_DEPTH) return;
  if (value instanceof URL) yield [name, value.href];
  for (const [key, member] of Object.entries(value))
    yield* namedTexts(member, Array.isArray(value) ? name : key, depth + 1);
}

/** A key in PEM form, or the like, is printed line by line. */
function linesOf(secret: string): string[] {
  return secret.split('\n').flatMap((line) => (/^\s*(?:---|\*\*\*|#)/.test(line) ? [] : [line.trim()]));
}

function contentsOf(file: string): string {
  try {
    const stats = statSync(file);
    return stats.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(file, 'utf8') : '';
  } catch {
    // Its component cannot read it either, and will say so.
    return '';
  }
}

function secretsInSetting(name: string, value: string): string[] {
  const [, holder] = /^.+?_?(env|file)$/i.exec(name) ?? [];
  if (holder === undefined) return namesSecret(name, value) ? linesOf(value) : secretsInUrls(value);
  if (!isSecret(name, 'any')) return secretsInUrls(value);
  return linesOf(holder.toLowerCase() === 'env' ? (process.env[value] ?? '') : contentsOf(value));
}

/** The values that must not be recorded. Each is starred out at its own length, so that bytes keep their layout. */
export class Secrets implements Censor {
  readonly #known = new Map<string, Buffer>();
  readonly #fromStart: number;

  constructor(values: Iterable<string> = []) {
    for (const value of values) if (this.#known.size < MAX_SECRETS) this.#add(value);
    this.#fromStart = this.#known.size;
  }

  get values(): string[] {
    return [...this.#known.keys()];
  }

  /** Takes note of the secrets in a command's arguments or a parameter's value. The oldest of those make room. */
  learnFrom(value: unknown, valueName: string): void {
    for (const [name, text] of namedTexts(value, valueName)) {
      for (const secret of namesSecret(name, text) ? linesOf(text) : secretsInUrls(text)) {
        this.#add(secret);
        if (this.#known.size > this.#fromStart + MAX_SECRETS) this.#known.delete(this.values[this.#fromStart]!);
      }
    }
  }

  hideInText(text: string): string {
    let shown = text;
    for (const secret of this.#known.keys()) {
      const start = secret.slice(0, TELLING_CHARACTERS);
      for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + start.length)) {
        const length = lengthOfMatch(text, at, secret);
        shown = shown.slice(0, at) + '*'.repeat(length) + shown.slice(at + length);
      }
    }
    if (!shown.includes('://')) return shown;
    return shown
      .replace(URL_CREDENTIALS, stars)
      .replace(URL_PARAMETER, (whole, name: string, value: string) =>
        namesSecret(name, value) ? `${name}=${stars(value)}` : whole,
      );
  }

  /** Gives `bytes` themselves if they hold none, and otherwise a copy. */
  hideInBytes(bytes: Uint8Array): Uint8Array {
    if (this.#known.size === 0) return bytes;
    const given = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let shown: Uint8Array | undefined;
    for (const secret of this.#known.values()) {
      if (secret.length < MIN_CHARACTERS.inBytes) continue;
      const start = secret.subarray(0, TELLING_CHARACTERS);
      for (let at = given.indexOf(start); at >= 0; at = given.indexOf(start, at + start.length)) {
        shown ??= new Uint8Array(bytes);
        shown.fill(STAR, at, at + lengthOfMatch(given, at, secret));
      }
    }
    return shown ?? bytes;
  }

  #add(secret: string): void {
    if (secret.length >= MIN_CHARACTERS.inText) this.#known.set(secret, Buffer.from(secret));
  }
}

function lengthOfMatch<T>(within: ArrayLike<T>, at: number, secret: ArrayLike<T>): number {
  let length = 0;
  while (length < secret.length && within[at + length] === secret[length]) length++;
  return length;
}

/** The secrets in some instances' configuration, in the variables and files that it names, and in the environment. */
export function secretsOf(instances: readonly { readonly config: unknown }[]): Secrets {
  const settings = instances.flatMap(({ config }) => [...namedTexts(config, '')]);
  const variables = Object.entries(process.env).flatMap(([name, value = '']) =>
    namesSecret(name, value) ? linesOf(value) : secretsInUrls(value),
  );
  return new Secrets([
    ...settings.flatMap(([name, value]) => secretsInSetting(name, value)),
    ...variables.filter((value) => value.length >= MIN_CHARACTERS.fromEnvironment),
  ]);
}
