const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const REPLACEMENT = '\ufffd';
/** How much longer the replacement character is than a question mark, in UTF-8. */
const REPLACEMENT_EXTRA_BYTES = 2;

/**
 * @internal Decodes text from outside. What is not UTF-8 becomes U+FFFD, or `?` where those three bytes would take the
 * text past `maxBytes`. So text that came in at most `maxBytes` always fits them again.
 */
export function decodeText(utf8: Uint8Array, maxBytes: number): string {
  const text = decoder.decode(utf8);
  if (!text.includes(REPLACEMENT)) return text;
  let excess = Buffer.byteLength(text) - maxBytes;
  return text.replaceAll(REPLACEMENT, () => {
    if (excess <= 0) return REPLACEMENT;
    excess -= REPLACEMENT_EXTRA_BYTES;
    return '?';
  });
}
