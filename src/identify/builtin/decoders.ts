/** POSIX's table, as `dd conv=ascii` applies it. */
const EBCDIC = Buffer.from(
  '000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f' +
    '80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a' +
    '20a0a1a2a3a4a5a6a7a8d52e3c282b7c26a9aaabacadaeafb0b121242a293b7e' +
    '2d2fb2b3b4b5b6b7b8b9cb2c255f3e3fbabbbcbdbebfc0c1c2603a2340273d22' +
    'c3616263646566676869c4c5c6c7c8c9ca6a6b6c6d6e6f7071725ecccdcecfd0' +
    'd1e5737475767778797ad2d3d45bd6d7d8d9dadbdcdddedfe0e1e2e3e45de6e7' +
    '7b414243444546474849e8e9eaebeced7d4a4b4c4d4e4f505152eeeff0f1f2f3' +
    '5c9f535455565758595af4f5f6f7f8f930313233343536373839fafbfcfdfeff',
  'hex',
);

const NEXT_LINE = 0x85;

/** One that text never has. */
function isControl(character: number): boolean {
  return character < 32 ? character < 7 || (character > 13 && character !== 26 && character !== 27) : character === 127;
}

/** The Latin-1 characters, or null if they are not text. */
export function decodeEbcdic(bytes: Buffer): Uint8Array | null {
  for (let at = 0; at < bytes.length; at++) {
    const character = EBCDIC[bytes[at]];
    if (isControl(character) || (character >= 0x80 && character < 0xa0 && character !== NEXT_LINE)) return null;
  }
  return Uint8Array.from(bytes, (byte) => EBCDIC[byte]);
}

/** The characters after the byte order mark, or null if they are not text. libmagic counts a pair as two. */
export function decodeUtf16(bytes: Buffer): number[] | null {
  const high = bytes[0] === 0xfe ? 0 : 1;
  const characters: number[] = [];
  let pending = 0;
  for (let at = 2; at + 1 < bytes.length; at += 2) {
    const unit = (bytes[at + high] << 8) | bytes[at + 1 - high];
    const isLow = unit >= 0xdc00 && unit <= 0xdfff;
    if (unit >= 0xfffe || (unit >= 0xfdd0 && unit <= 0xfdef) || isControl(unit) || isLow !== (pending !== 0))
      return null;
    characters.push(isLow ? 0x10000 + ((pending - 0xd800) << 10) + (unit - 0xdc00) : unit);
    pending = unit >= 0xd800 && unit <= 0xdbff ? unit : 0;
  }
  return characters;
}

export function decodeUtf32(bytes: Buffer): number[] | null {
  const characters: number[] = [];
  for (let at = 4; at + 3 < bytes.length; at += 4) {
    const character = bytes[0] === 0 ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    if (character === 0xfffe || character > 0x7fffffff || isControl(character)) return null;
    characters.push(character);
  }
  return characters;
}

/** In UTF-8's first form, which takes surrogates and any value of 31 bits. */
export function toUtf8(characters: ArrayLike<number>): Buffer {
  const bytes = Buffer.allocUnsafe(characters.length * 6);
  let length = 0;
  for (let index = 0; index < characters.length; index++) {
    const character = characters[index];
    if (character < 0x80) {
      bytes[length++] = character;
      continue;
    }
    const following = Math.ceil((26 - Math.clz32(character)) / 5);
    bytes[length++] = (0xff80 >> following) | (character >> (6 * following));
    for (let left = following - 1; left >= 0; left--) bytes[length++] = 0x80 | ((character >> (6 * left)) & 0x3f);
  }
  return bytes.subarray(0, length);
}
