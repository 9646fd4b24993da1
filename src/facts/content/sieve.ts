/**
 * Decoding a window in five ways costs far more than searching it. A sieve looks at the raw bytes, as a Latin-1 string,
 * for words that every match must hold, and so rules out most windows first.
 */
import type { RequiredText } from '../regex.js';

export type SearchEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** False only if the bytes cannot hold a match. */
export type Sieve = (bytes: string) => boolean;

/** More of a word would rule out no more, and could make the search slow on repeated bytes. */
const WORD_LENGTH = 24;
/** Bytes that are no text are read as U+FFFD, so they have no one spelling. */
const UNSPELLABLE = /[\ufffd\p{Cs}]/u;
/** The last letter that has cases is in Adlam. */
const CASED_END = 0x1f000;

let casedLetters: string | undefined;

export function sieveFor(required: RequiredText, encoding: SearchEncoding): Sieve {
  if (typeof required === 'string') return sieveFor({ needs: 'any', parts: [required] }, encoding);
  const { needs, parts } = required;
  if (needs === 'any' && parts.every((part) => typeof part === 'string')) {
    if (parts.some((word) => UNSPELLABLE.test(word))) return () => true;
    const words = new RegExp(parts.map((word) => spelling(word, encoding)).join('|'));
    return (bytes) => words.test(bytes);
  }
  const sieves = parts.map((part) => sieveFor(part, encoding));
  return needs === 'all'
    ? (bytes) => sieves.every((sieve) => sieve(bytes))
    : (bytes) => sieves.some((sieve) => sieve(bytes));
}

/** An expression for the word's bytes, in any case. */
function spelling(word: string, encoding: SearchEncoding): string {
  const letters = [...word]
    .slice(0, WORD_LENGTH)
    .map((letter) => casesOf(letter).map((each) => bytesOf(each, encoding)));
  return letters.map((cases) => `(?:${cases.join('|')})`).join('');
}

function bytesOf(letter: string, encoding: SearchEncoding): string {
  const bytes = Buffer.from(letter, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return (encoding === 'utf-16be' ? bytes.swap16() : bytes).toString('hex').replace(/../g, '\\x$&');
}

/** There may be more than two: K has the Kelvin sign too. */
function casesOf(letter: string): string[] {
  casedLetters ??= Array.from({ length: CASED_END }, (_, code) =>
    code >> 11 === 0x1b ? '' : String.fromCodePoint(code),
  )
    .join('')
    .replace(/\P{Changes_When_Casemapped}+/gu, '');
  const same = casedLetters.match(new RegExp(`\\u{${letter.codePointAt(0)?.toString(16)}}`, 'giu'));
  return [...new Set([letter, ...(same ?? [])])];
}
