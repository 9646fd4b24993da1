import { Flag, Operator, Order, Printed, Relation } from '../../src/identify/builtin/codes';
import { Rule } from './rule';
import { byteAt, print, subject } from './state';

/** A rule's byte order, inside a `use` that swaps them or not. */
export function orderOf(order: i32): i32 {
  if (!subject.isSwapped) return order;
  return order === Order.Little ? Order.Big : order === Order.Big ? Order.Little : order;
}

/** Four bytes, little-endian. */
export function wordAt(at: i32): u32 {
  if (at >= 0 && at <= subject.length - 4) return load<u32>(subject.bytes + at);
  return byteAt(at) | (byteAt(at + 1) << 8) | (byteAt(at + 2) << 16) | (byteAt(at + 3) << 24);
}

/** A number of 1, 2 or 4 bytes. */
export function readInteger(at: i32, width: i32, order: i32): u32 {
  const word = wordAt(at);
  if (width === 1) return word & 0xff;
  if (width === 2) return order === Order.Big ? bswap(word) >> 16 : word & 0xffff;
  if (order <= Order.Little) return word;
  if (order === Order.Middle) return rotl<u32>(word, 16);
  const big = bswap(word);
  if (order === Order.Big) return big;
  return ((big & 0x7f000000) >> 3) | ((big & 0x7f0000) >> 2) | ((big & 0x7f00) >> 1) | (big & 0x7f);
}

export function readQuad(at: i32, order: i32): u64 {
  const first = u64(readInteger(at, 4, order));
  const second = u64(readInteger(at + 4, 4, order));
  return order === Order.Big ? (first << 32) | second : (second << 32) | first;
}

/** `right` is not zero. */
export function operate<T>(left: T, operator: i32, right: T): T {
  if (operator === Operator.And) return (left & right) as T;
  if (operator === Operator.Or) return (left | right) as T;
  if (operator === Operator.Xor) return (left ^ right) as T;
  if (operator === Operator.Add) return (left + right) as T;
  if (operator === Operator.Subtract) return (left - right) as T;
  if (operator === Operator.Multiply) return (left * right) as T;
  return (operator === Operator.Divide ? left / right : left % right) as T;
}

/** A NaN differs from everything. */
export function holds<T>(found: T, relation: i32, wanted: T): bool {
  if (relation === Relation.Equal) return found === wanted;
  if (relation === Relation.NotEqual) return found !== wanted;
  if (relation === Relation.Less) return found < wanted;
  if (relation === Relation.Greater) return found > wanted;
  if (relation === Relation.Any) return true;
  return ((~i64(found) & i64(wanted)) === 0) === (relation === Relation.AllSet);
}

/** Cut to the rule's width, and signed unless the rule says not. */
export function narrowed(rule: Rule, value: u32): i32 {
  const spare = 32 - 8 * i32(rule.width);
  return rule.flags & Flag.Unsigned ? value & (u32.MAX_VALUE >> spare) : (i32(value) << spare) >> spare;
}

export function testInteger(rule: Rule, at: i32): bool {
  const raw = readInteger(at, rule.width, orderOf(rule.order));
  const value = narrowed(rule, rule.mask === 0 ? raw : operate<u32>(raw, rule.operator, u32(rule.mask)));
  const matches =
    rule.flags & Flag.Unsigned
      ? holds<u32>(value, rule.relation, u32(rule.value))
      : holds<i32>(value, rule.relation, i32(rule.value));
  if (matches) print(Printed.Integer, value, 0);
  return matches;
}

export function compareQuad(rule: Rule, raw: u64): bool {
  const value = rule.mask === 0 ? raw : operate<u64>(raw, rule.operator, rule.mask);
  print(Printed.Quad, i32(value), i32(value >> 32));
  return rule.flags & Flag.Unsigned
    ? holds<u64>(value, rule.relation, rule.value)
    : holds<i64>(value, rule.relation, rule.value);
}

function floatOf(bits: u64, width: i32): f64 {
  return width === 4 ? f64(reinterpret<f32>(u32(bits))) : reinterpret<f64>(bits);
}

export function testFloat(rule: Rule, at: i32): bool {
  const order = orderOf(rule.order);
  const value = floatOf(rule.width === 8 ? readQuad(at, order) : readInteger(at, 4, order), rule.width);
  const bits = reinterpret<u64>(value);
  print(Printed.Float, i32(bits), i32(bits >> 32));
  return holds<f64>(value, rule.relation, floatOf(rule.value, rule.width));
}
