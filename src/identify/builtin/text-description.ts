import { Has, LONG_LINE, Terminator } from './codes.js';
import type { Text } from './encoding.js';

const TERMINATOR_NAMES = ['CRLF', 'CR', 'LF', 'NEL'];

function features(classes: number, lines: number): string {
  const longest = lines >> TERMINATOR_NAMES.length;
  const terminators = lines - (longest << TERMINATOR_NAMES.length);
  let result = longest > LONG_LINE ? `, with very long lines (${longest})` : '';
  if (terminators !== Terminator.Lf) {
    const names = TERMINATOR_NAMES.filter((_, bit) => terminators & (1 << bit));
    result += `, with ${names.join(', ') || 'no'} line terminators`;
  }
  if (classes & Has.Escape) result += ', with escape sequences';
  return classes & Has.Backspace ? `${result}, with overstriking` : result;
}

/** Joins what the text rules said, such as `Perl script text executable`, to the encoding and to what `measureLines` found. */
export function describeText(said: string, text: Text, lines: number): string {
  const ending = said.endsWith(' text') ? ' text' : said.endsWith(' text executable') ? ' text executable' : '';
  const kind = said === '' ? '' : `${said.slice(0, said.length - ending.length)}, `;
  return `${kind}${text.encoding}${ending || ' text'}${features(text.classes, lines)}`;
}
