import { Flag, Operator, Order } from '../../src/identify/builtin/codes';
import { isBlank } from './bytes';
import { operate, orderOf, readInteger, readQuad } from './numbers';
import { Rule } from './rule';
import { byteAt, subject } from './state';
import { STRING_BYTES } from './strings';

export const NOWHERE = i32.MIN_VALUE;
const TOO_FAR: i64 = 0xffffffff;

function readOctal(start: i32): i64 {
  const end = start + STRING_BYTES;
  let at = start;
  while (at < end && isBlank(byteAt(at))) at++;
  const isNegative = byteAt(at) === 0x2d;
  if (isNegative || byteAt(at) === 0x2b) at++;
  let value: i64 = 0;
  for (; at < end && byteAt(at) - 0x30 < 8; at++) value = min(value * 8 + byteAt(at) - 0x30, TOO_FAR);
  return isNegative ? -value : value;
}

function read(rule: Rule, at: i32): i64 {
  if (rule.pointerOrder === Order.Octal) return readOctal(at);
  const order = orderOf(rule.pointerOrder);
  return rule.pointerWidth === 8 ? readQuad(at, order) : i64(readInteger(at, rule.pointerWidth, order));
}

function fits(rule: Rule, at: i64): bool {
  return at >= 0 && at + rule.pointerWidth <= subject.length;
}

/** Follows the rule's indirect offset, which lies `offset` bytes after the base. Offsets have 32 bits; more leads NOWHERE. */
export function follow(rule: Rule, offset: i32): i32 {
  if (!fits(rule, offset)) return NOWHERE;
  let operand = i64(rule.operand);
  if (rule.flags & Flag.OperandIsOffset) {
    if (!fits(rule, operand + offset)) return NOWHERE;
    operand = read(rule, offset + rule.operand);
  }
  const value = read(rule, subject.base + offset);
  if (value >= TOO_FAR || value <= NOWHERE || operand >= TOO_FAR) return NOWHERE;
  if (operand === 0) return i32(value);
  const operator = i32(rule.pointerOperator);
  if (operator === Operator.Multiply && f64(value) * f64(operand) >= f64(TOO_FAR)) return NOWHERE;
  const result = operate<i64>(value, operator, operand);
  return (operator <= Operator.Xor ? i64(u32(result)) : result) >= TOO_FAR ? NOWHERE : i32(result);
}
