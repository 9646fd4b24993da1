import { cString } from '../printable.js';

/** The names that magic(5) gives ASN.1's universal tags, by number. */
const TAG_NAMES = (
  'eoc bool int bit_str octet_str null obj_id obj_desc ext real enum embed utf8_str rel_oid time res2 seq set ' +
  'num_str prt_str t61_str vid_str ia5_str utc_time gen_time gr_str vis_str gen_str univ_str char_str bmp_str'
).split(' ');

const TEXT_TAGS = ['utf8_str', 'prt_str', 'ia5_str'];
const VALUE_CHARACTERS = 127;

export const DER_TAG_BITS = 0x1f;

/** The tag that a test such as `int2=x` asks for. */
export function derTag(test: string): number {
  return TAG_NAMES.findIndex((name) => test.startsWith(name));
}

/** The length that such a test asks for, or -1. */
export function derLength(test: string): number {
  return Number(test.slice(TAG_NAMES[derTag(test)].length).split('=')[0] || -1);
}

/** An item's content, as a test compares and prints it. */
export function derValue(test: string, content: Buffer): string {
  const name = TAG_NAMES[derTag(test)];
  if (TEXT_TAGS.includes(name)) return cString(content, 0, VALUE_CHARACTERS);
  if (name === 'utc_time' && content.length >= 12) {
    const pair = (index: number): string => content.toString('latin1', 2 * index, 2 * index + 2);
    return `20${pair(0)}-${pair(1)}-${pair(2)} ${pair(3)}:${pair(4)}:${pair(5)} GMT`.split('\0')[0];
  }
  return content.toString('hex', 0, VALUE_CHARACTERS >> 1);
}

export function hasDerValue(test: string, content: Buffer): boolean {
  const wanted = test.split('=')[1];
  return wanted === 'x' || wanted === derValue(test, content);
}
