import { oddCharacterIn, reveal } from './characters.js';
import { hiddenWords, hideInProse, hideInQuotation, hideSecrets } from './secrets.js';

interface Source {
  readonly file: string;
  readonly line?: number;
  readonly excerpt?: string;
}

interface Screened {
  readonly shown: string;
  readonly words: ReadonlySet<string>;
}

/** Text in quotes, with the key before it where a message shows a map. An apostrophe opens none. */
const QUOTATION = /(?:(?<=[{,] )(\w{1,64}): )?(?<!\w)(?:"[^"]*"|'(?:\\.|[^'\\])*')/g;

/** Prepares what people typed for showing it back to them: secrets are hidden, and invisible characters named. */
export class FaultText {
  /** By file and line, since one long line of JSON can have thousands of faults. */
  readonly #screened = new Map<string, Screened>();

  fitToShow<At extends Source>(position: At, message: string): At & { message: string } {
    const { file, line, excerpt } = position;
    const isOption = line === undefined && file.startsWith('-');
    const { shown, words } = this.#screen(`${file}:${line ?? ''}`, isOption ? file : (excerpt ?? ''));

    let quoted = '';
    const safe = hideInProse(message, words).replace(QUOTATION, (whole, key: string | undefined) => {
      const opening = whole.slice(0, key === undefined ? 1 : `${key}: "`.length);
      const text = hideInQuotation(whole.slice(opening.length, -1), key, words);
      quoted += text;
      return opening + text + whole.slice(-1);
    });
    const odd = message.includes('(U+') ? undefined : oddCharacterIn(quoted);
    return {
      ...position,
      ...(isOption && { file: shown }),
      ...(excerpt !== undefined && { excerpt: shown }),
      message: reveal(odd === undefined ? safe : `${safe} The text holds ${odd}.`),
    };
  }

  #screen(place: string, text: string): Screened {
    const key = `${place}:${text.length}`;
    let screened = this.#screened.get(key);
    if (!screened) {
      const shown = hideSecrets(text);
      screened = { shown, words: shown === text ? new Set() : hiddenWords(text, shown) };
      this.#screened.set(key, screened);
    }
    return screened;
  }
}
