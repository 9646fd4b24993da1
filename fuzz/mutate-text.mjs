/** Mutations that change the length, for text. A character stands for a byte. */
const COMMON = [
  ...'\0\t\n\r "\'\\,:#-',
  '\r\n',
  '\xef\xbb\xbf',
  '\xff\xfe',
  '\xc3\xa9',
  '\xed\xa0\x80',
  '\x1a',
  '\xff',
];
const NUMBERS = ['0', '-1', '65535', '4294967296', '9007199254740993', '1e999', '0x10', '9'.repeat(400)];
const TOKEN = /\w+|\s+|./g;

/** `words` are the format's own marks and keywords. */
export function mutateText(text, words, random) {
  const tokens = text.match(TOKEN) ?? [''];
  for (let count = random.pick([1, 1, 1, 2, 2, 3, 8]); count > 0; count--) {
    const at = random.below(tokens.length);
    const word = random.pick(random.pick([words, words, COMMON, NUMBERS, tokens])) ?? '';
    const stretch = (from) => tokens.slice(from, from + 1 + random.below(random.pick([2, 12, 60]))).join('');
    const token = tokens[at] ?? '';
    const inside = random.below(token.length);
    const changes = [
      () => tokens.splice(at, 0, word),
      () => tokens.splice(at, 0, word),
      () => tokens.splice(at, 1, word),
      () => tokens.splice(at, 1, word),
      () => tokens.splice(at, 1 + random.below(random.pick([1, 3, 20]))),
      () => tokens.splice(at, 0, stretch(random.below(tokens.length))),
      () => tokens.splice(at, 1, token.slice(0, inside) + word + token.slice(inside + random.below(2))),
      () => tokens.splice(at, 0, repeated(random.oneIn(2) ? word : stretch(at), random)),
      () => tokens.splice(random.oneIn(3) ? at : tokens.length),
    ];
    random.pick(changes)();
  }
  return tokens.join('');
}

/** Long runs find recursion, and work that grows faster than the input. */
function repeated(piece, random) {
  const length = random.oneIn(40) ? 300_000 : random.pick([20, 300, 5000]);
  return piece.repeat(Math.ceil(length / Math.max(1, piece.length)));
}
