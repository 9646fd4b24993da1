import { Flag, Kind, Modifier, Order, Relation } from '../builtin/codes.js';
import type { Calendar } from '../builtin/dates.js';
import { cString } from '../printable.js';
import { makeRule, type Rule } from './rule.js';

const SIGNATURE = 0xf11e041c;
const VERSION = 21;

/*
 * A compiled database is a header, then one record for each line of magic, strongest entry first. Found by compiling
 * small rules and looking at the result:
 *
 *   0 flags (2)   2 level   4 relation   5 text length   6 type   7 pointer type   8 pointer operator   9 mask operator
 *   12 offset (4)   16 pointer operand (4)   24 mask (8), or range (4) and modifiers (4)
 *   32 value (128)   160 message (64)   224 MIME type (80)
 */
const RECORD_BYTES = 432;
const OPERAND_IS_OFFSET = 0x80;

type Type = [kind: number, width?: number, order?: number, calendar?: Calendar];

const { Integer, Quad, Float } = Kind;
const { Native, Little, Big, Middle } = Order;

/** Local dates are `unix` too: every engine runs in UTC. */
const TYPES: Record<number, Type> = {
  1: [Integer, 1],
  2: [Integer, 2],
  3: [Kind.Default],
  4: [Integer, 4],
  5: [Kind.String],
  6: [Integer, 4, Native, 'unix'],
  7: [Integer, 2, Big],
  8: [Integer, 4, Big],
  9: [Integer, 4, Big, 'unix'],
  10: [Integer, 2, Little],
  11: [Integer, 4, Little],
  12: [Integer, 4, Little, 'unix'],
  13: [Kind.PascalString],
  14: [Integer, 4, Native, 'unix'],
  15: [Integer, 4, Big, 'unix'],
  16: [Integer, 4, Little, 'unix'],
  17: [Kind.Regex],
  18: [Kind.WideString, 2, Big],
  19: [Kind.WideString, 2, Little],
  20: [Kind.Search],
  21: [Integer, 4, Middle, 'unix'],
  23: [Integer, 4, Middle],
  24: [Quad, 8],
  25: [Quad, 8, Little],
  26: [Quad, 8, Big],
  28: [Quad, 8, Little, 'unix'],
  29: [Quad, 8, Big, 'unix'],
  31: [Quad, 8, Little, 'unix'],
  32: [Quad, 8, Big, 'unix'],
  34: [Float, 4, Big],
  35: [Float, 4, Little],
  37: [Float, 8, Big],
  38: [Float, 8, Little],
  41: [Kind.Indirect],
  42: [Quad, 8, Native, 'windows'],
  43: [Quad, 8, Little, 'windows'],
  45: [Kind.Name],
  46: [Kind.Use],
  47: [Kind.Clear],
  48: [Kind.Der],
  49: [Kind.Guid, 16, Little],
  51: [Kind.Guid, 16, Big],
  52: [Kind.Offset],
  56: [Integer, 2, Little, 'dosDate'],
  59: [Integer, 2, Little, 'dosTime'],
};

const POINTER_TYPES: Record<number, Type> = { ...TYPES, 39: [Integer, 4, Order.Id3], 61: [Integer, 0, Order.Octal] };

const RELATIONS: Record<string, number> = {
  '=': Relation.Equal,
  '!': Relation.NotEqual,
  '<': Relation.Less,
  '>': Relation.Greater,
  '&': Relation.AllSet,
  '^': Relation.SomeClear,
  x: Relation.Any,
};

const PASCAL_LENGTHS: Record<number, Partial<Rule>> = {
  128: { width: 1 },
  256: { width: 2, order: Big },
  512: { width: 2, order: Little },
  1024: { width: 4, order: Big },
  2048: { width: 4, order: Little },
};

/** A newer database may use what the evaluator lacks. That must stop the build, not change an answer. */
function known<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Error(`the magic database has an unsupported ${what}`);
  return value;
}

function operatorOf(code: number): number {
  return known(code < 8 ? code : undefined, `operator ${code}`);
}

/** A file's permissions choose between these texts. Evidence is typed as a plain file. */
function withoutVariables(text: string): string {
  return text.replace(/\$\{x\?[^:]*:([^}]*)\}/g, '$1');
}

function numberFields(record: Buffer, kind: number, width: number): Partial<Rule> {
  const operator = operatorOf(record[9]);
  const isUnsigned = record.readUInt16LE(0) & Flag.Unsigned || kind === Float;
  const value = isUnsigned ? record.readBigUInt64LE(32) : record.readBigInt64LE(32);
  if (kind !== Integer) return { operator, value, mask: record.readBigUInt64LE(24) };
  const fields = { operator, mask: BigInt(record.readUIntLE(24, width)), value: BigInt.asIntN(32, value) };
  if (value < 2n ** 32n || width < 4) return fields;
  // An unsigned long is compared with a negative number, which it can neither equal nor exceed.
  known('=>'.includes(String.fromCharCode(record[4])) || undefined, `value ${value}`);
  return { ...fields, relation: Relation.Less, value: 0n };
}

function textFields(record: Buffer, kind: number): Partial<Rule> {
  const text = record.toString('latin1', 32, 32 + (kind === Kind.Guid ? 16 : record[5]));
  const fields = { text, range: record.readUInt32LE(24), modifiers: record.readUInt32LE(28) };
  if (kind !== Kind.PascalString) return fields;
  const length = known(PASCAL_LENGTHS[fields.modifiers & 0xf80], 'pstring length');
  return { ...fields, ...length, modifiers: fields.modifiers & ~Modifier.CountsLines };
}

function extentOf({ kind, width, text, calendar }: Rule): number {
  if (kind === Quad || kind === Kind.WideString || calendar === 'dosDate' || calendar === 'dosTime') return -1;
  return kind === Kind.String || kind === Kind.Search || kind === Kind.PascalString ? text.length : width;
}

function readRule(record: Buffer): Rule {
  const [kind, width = 0, order = Native, calendar = ''] = known(TYPES[record[6]], `type ${record[6]}`);
  const flags = record.readUInt16LE(0);
  const rule = makeRule({
    kind,
    flags,
    width,
    order,
    calendar,
    offset: record.readInt32LE(12),
    relation: known(RELATIONS[String.fromCharCode(record[4])], `relation ${record[4]}`),
    message: withoutVariables(cString(record, 160, 224)),
    mime: withoutVariables(cString(record, 224, 304)),
    ...(kind <= Kind.Offset ? numberFields(record, kind, width) : textFields(record, kind)),
  });
  rule.extent = extentOf(rule);
  if (flags & Flag.Pointer) {
    const [, width = 0, order = Native] = known(POINTER_TYPES[record[7]], `pointer type ${record[7]}`);
    const operator = operatorOf(record[8] & ~OPERAND_IS_OFFSET);
    const operandIsOffset = (record[8] & OPERAND_IS_OFFSET) !== 0;
    rule.pointer = { width, order, operator, operand: record.readInt32LE(16), operandIsOffset };
  }
  return rule;
}

/** The top-level rules of a compiled database, in its order, each with its tree. */
export function readEntries(database: Buffer): Rule[] {
  const isKnown = database.readUInt32LE(0) === SIGNATURE && database.readUInt32LE(4) === VERSION;
  known(isKnown || undefined, `version ${database.readUInt32LE(4)}`);
  const root = makeRule({});
  const parents = [root];
  for (let at = RECORD_BYTES; at < database.length; at += RECORD_BYTES) {
    const record = database.subarray(at, at + RECORD_BYTES);
    const level = record[2];
    // A line that skips a level can never be reached.
    if (level >= parents.length) continue;
    const rule = readRule(record);
    parents[level].children.push(rule);
    parents.splice(level + 1, parents.length, rule);
  }
  return root.children;
}
