import { Flag, Kind, Operator, Order, Relation } from '../dist/identify/builtin/codes.js';
import { parseRegex } from '../dist/identify/compile/regex-parser.js';

export { seededRandom } from './random.mjs';

/** A string that a pattern is likely to match. */
export function spell(pattern, random) {
  if (pattern.type === 'bytes') {
    const all = [...pattern.members];
    const plain = all.filter((byte) => byte >= 32 && byte < 127);
    const members = plain.length > 0 && random(30) > 0 ? plain : all;
    return String.fromCharCode(members[random(members.length)]);
  }
  if (pattern.type === 'sequence') return pattern.parts.map((part) => spell(part, random)).join('');
  if (pattern.type === 'choice') return spell(pattern.parts[random(pattern.parts.length)], random);
  if (pattern.type === 'lineEnd') return '\n';
  if (pattern.type === 'lineStart') return '';
  const count = Math.min(pattern.most, pattern.least + random(4));
  return Array.from({ length: count }, () => spell(pattern.part, random)).join('');
}

function numberBytes(value, width, order, swapped) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  const isBig = order === (swapped ? Order.Little : Order.Big);
  return isBig ? bytes.subarray(0, width).reverse() : bytes.subarray(0, width);
}

/** Writes a file that passes a random part of an entry's tests, to reach rules for which no real sample is at hand. */
class Synthesizer {
  budget = 400;
  length = 0;

  constructor(database, random, isText) {
    Object.assign(this, { database, random, isText });
    this.bytes = Buffer.alloc(70_000);
    this.taken = new Uint8Array(this.bytes.length);
    const noise = [0, 0, 10, 100][random(4)];
    if (isText) this.bytes.fill(['lorem ipsum\n', ' ', 'x = 1;\r\n', '\n'][random(4)]);
    else for (let at = 0; at < 3000; at++) if (random(100) < noise) this.bytes[at] = random(256);
  }

  /** False where an earlier test needs other bytes there. */
  put(at, bytes) {
    if (at < 0 || at + bytes.length > this.bytes.length) return false;
    if (bytes.some((byte, index) => this.taken[at + index] && this.bytes[at + index] !== byte)) return false;
    this.bytes.set(bytes, at);
    this.taken.fill(1, at, at + bytes.length);
    this.length = Math.max(this.length, at + bytes.length);
    return true;
  }

  field(rule, swapped) {
    const { random } = this;
    const { kind, relation } = rule;
    if (relation === Relation.NotEqual || (relation === Relation.Any && random(3) === 0)) return Buffer.alloc(0);
    if (kind <= Kind.Quad) {
      const step = { [Relation.Less]: -1 - random(2), [Relation.Greater]: 1 + random(3), [Relation.Any]: random(40) };
      return numberBytes(rule.value + BigInt(step[relation] ?? 0), rule.width, rule.order, swapped);
    }
    const text = relation === Relation.Equal ? rule.text : ['Name', ' two words ', 'caf\xe9\n'][random(3)];
    if (kind === Kind.Regex) return Buffer.from(spell(parseRegex(rule.text, false), random), 'latin1');
    if (kind === Kind.WideString)
      return Buffer.from(rule.order === Order.Big ? `\0${[...text].join('\0')}` : [...text].join('\0'), 'latin1');
    const bytes = Buffer.from(kind >= Kind.String && kind <= Kind.Guid ? text : '', 'latin1');
    return kind === Kind.PascalString
      ? Buffer.concat([numberBytes(bytes.length, rule.width, rule.order, false), bytes])
      : bytes;
  }

  /** Points an indirect offset at unused space, if it is still free to choose. */
  aim({ width, order, operator, operand }, at, swapped) {
    const scale = operator === Operator.Multiply ? operand : 1;
    const value = Math.ceil((this.length + 8 + this.random(40)) / scale) % 256 ** Math.max(1, width);
    if (!this.put(at, numberBytes(value, width, order, swapped))) return -1;
    return value * scale + (operator === Operator.Add ? operand : operator === Operator.Subtract ? -operand : 0);
  }

  satisfy(rule, base, parentEnd, swapped) {
    if (this.budget-- < 0) return;
    const { random, database } = this;
    const signed = rule.flags & Flag.Negative ? -rule.offset : rule.offset;
    let at = rule.flags & Flag.Relative ? parentEnd + signed : base + signed;
    if (rule.flags & Flag.Negative && !(rule.flags & Flag.Relative)) {
      this.size ??= 1100;
      at = this.size + signed;
    }
    if (rule.pointer) at = this.aim(rule.pointer, at, swapped) + (rule.flags & Flag.PointerRelative ? parentEnd : 0);
    const field = this.field(rule, swapped);
    if (rule.kind === Kind.Search && random(2)) at += random(Math.min(rule.range + 2, 300));
    else if (rule.kind === Kind.Search || rule.kind === Kind.Regex) {
      if (this.taken[at] && this.put(this.length, Buffer.from('\n'))) at = this.length;
    }
    if (!this.put(at, field)) return;
    if (rule.kind === Kind.Use) this.satisfy(database[rule.target], at, at, swapped !== (rule.text[0] === '^'));
    if (rule.kind === Kind.Indirect) this.satisfy(database[random(database.length)], at, at, false);
    const first = random(2) * random(rule.children.length);
    for (const child of [...rule.children.slice(first), ...rule.children.slice(0, first)]) {
      if (random(8) > 0) this.satisfy(child, base, at + (field.length || rule.width), swapped);
    }
  }
}

export function synthesize(database, id, random) {
  const entry = database[id];
  const synthesizer = new Synthesizer(database, random, (entry.flags & Flag.TextTest) !== 0 || random(8) === 0);
  synthesizer.satisfy(entry, 0, 0, false);
  const { bytes, length, size } = synthesizer;
  return bytes.subarray(0, size ?? length + [0, 2, 40, 600, 3000][random(5)]);
}

/** A copy with a few of the faults that evidence has: changed bytes, a cut, a piece of another file. */
export function mutate(original, other, random) {
  let bytes = Buffer.from(original);
  for (let count = 1 + random(3); count > 0; count--) {
    const at = random(Math.min(bytes.length, [16, 128, 1024, 16384][random(4)]));
    const from = random(other.length);
    const piece = other.subarray(from, from + 1 + random(200));
    const change = random(6);
    if (change === 0) bytes = bytes.subarray(0, at);
    else if (change === 1) bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at)]);
    else if (change === 2) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + random(8))]);
    else if (change === 3) bytes[at] = [0, 10, 13, 32, 0x7f, 0x80, 0x85, 0xff][random(8)];
    else bytes[at] = random(256);
  }
  return bytes;
}
