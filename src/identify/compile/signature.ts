import { Flag, Kind, Modifier, Operator, Order, Relation } from '../builtin/codes.js';
import { DER_TAG_BITS, derTag } from '../builtin/der.js';
import { type Rule, rigidPart } from './rule.js';

/** Bytes that a file must have at one of some offsets for an entry to match. Only the bits of `masks` count. */
export interface Signature {
  offsets: number[];
  values: number[];
  masks: number[];
}

/** A search of a longer range is left to its trigrams. */
const MOST_POSITIONS = 4;

function numberBytes(value: bigint, { width, order }: Rule): number[] {
  const bytes = Array.from({ length: width }, (_, index) => Number(BigInt.asUintN(8, value >> BigInt(8 * index))));
  return order === Order.Big ? bytes.reverse() : bytes;
}

function numberSignature(rule: Rule): Signature | null {
  const { mask } = rule;
  if (rule.order === Order.Middle || (mask !== 0n && rule.operator !== Operator.And)) return null;
  const masks = numberBytes(mask || -1n, rule);
  return { offsets: [rule.offset], values: numberBytes(rule.value, rule), masks };
}

function textSignature(rule: Rule): Signature | null {
  const { kind, offset, range, modifiers } = rule;
  const positions = kind === Kind.Search ? range + 1 : 1;
  if (kind === Kind.Search && (range === 0 || positions > MOST_POSITIONS)) return null;
  const values = [...Buffer.from(rigidPart(rule), 'latin1')];
  // A string with a width is padded with zeros, whatever the file has there.
  if (kind === Kind.String && range > 0) values.splice(range);
  if (values.length === 0) return null;
  const folds = modifiers & (Modifier.FoldLower | Modifier.FoldUpper);
  const offsets = Array.from({ length: positions }, (_, index) => offset + index);
  return { offsets, values, masks: values.map(() => (folds ? 0xdf : 0xff)) };
}

/** Null where the entry's first test has no fixed bytes at a fixed place. */
export function signatureOf(entry: Rule): Signature | null {
  if (entry.relation !== Relation.Equal || entry.flags & (Flag.Pointer | Flag.Negative)) return null;
  const { offset, text, width } = entry;
  if (entry.kind === Kind.Der) return { offsets: [offset], values: [derTag(text)], masks: [DER_TAG_BITS] };
  if (entry.kind === Kind.PascalString)
    return { offsets: [offset + width], values: [text.charCodeAt(0)], masks: [0xff] };
  // In a 16-bit string, a space also stands for any character whose low byte is zero.
  if (entry.kind === Kind.WideString && /^[!-~]/.test(text)) {
    return { offsets: [entry.order === Order.Big ? offset + 1 : offset], values: [text.charCodeAt(0)], masks: [0xff] };
  }
  if (entry.kind === Kind.Integer || entry.kind === Kind.Quad) return numberSignature(entry);
  const isText = entry.kind === Kind.String || entry.kind === Kind.Search || entry.kind === Kind.Guid;
  return isText ? textSignature(entry) : null;
}
