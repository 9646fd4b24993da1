/** Lays the database out as wasm/magic/rule.ts declares it, to be used in place. */
import { DATABASE_AT, Flag, Kind, MOST_ENTRIES } from '../builtin/codes.js';
import { derLength, derTag } from '../builtin/der.js';
import type { EntryIndex } from './index-builder.js';
import { allRules, type Rule, rigidPart } from './rule.js';

const HEADER_BYTES = 64;
const RULE_BYTES = 64;
const PAST_ANY_FILE = 0x7fffffff;
/** A longer range reaches no further, and could overflow when added to an offset. */
const LONGEST_RANGE = 1 << 28;

/** What the rules point to. Equal pieces are stored once. */
class Heap {
  readonly pieces: Buffer[] = [];
  private readonly addresses = new Map<string, number>();

  constructor(private end: number) {}

  add({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const bytes = Buffer.concat([Buffer.from(buffer, byteOffset, byteLength)], (byteLength + 3) & ~3);
    const key = bytes.toString('latin1');
    const address = this.addresses.get(key) ?? this.end;
    if (address === this.end) {
      this.addresses.set(key, address);
      this.pieces.push(bytes);
      this.end += bytes.length;
    }
    return address;
  }
}

function cells(values: number[]): Uint16Array {
  if (values.some((value) => value > 0xffff)) throw new Error('the magic database has outgrown its index');
  return Uint16Array.from(values);
}

function flagsOf({ flags, pointer, message, mime, kind, text }: Rule): number {
  return (
    flags |
    (pointer?.operandIsOffset ? Flag.OperandIsOffset : 0) |
    (message === '' ? 0 : Flag.HasMessage) |
    (mime === '' ? 0 : Flag.HasMime) |
    (kind === Kind.Use && text[0] === '^' ? Flag.Swaps : 0)
  );
}

function ruleAddress(number: number): number {
  return DATABASE_AT + HEADER_BYTES + number * RULE_BYTES;
}

function ruleRecord(rule: Rule, firstChild: number, target: number, heap: Heap): Buffer {
  const { pointer, needles, text } = rule;
  const record = Buffer.alloc(RULE_BYTES);
  record.set([rule.kind, rule.width, rule.order, rule.operator, rule.relation]);
  if (pointer !== null) record.set([pointer.width, pointer.order, pointer.operator], 5);
  record.writeUInt16LE(flagsOf(rule), 8);
  record.writeUInt16LE(rule.modifiers, 10);
  record.writeInt32LE(rule.offset, 12);
  record.writeBigUInt64LE(BigInt.asUintN(64, rule.value), 16);
  record.writeBigUInt64LE(rule.mask, 24);
  record.writeInt32LE(pointer?.operand ?? 0, 32);
  record.writeInt32LE(Math.min(rule.range, LONGEST_RANGE), 36);
  record.writeInt16LE(rule.extent, 40);
  record.set([text.length, rigidPart(rule).length], 42);
  record.writeInt32LE(rule.children.length, 44);
  record.writeInt32LE(ruleAddress(firstChild), 48);
  // The words after the text are for builtin/wording.ts.
  const words = [text, rule.message, rule.mime, rule.calendar, ''].join('\0');
  record.writeInt32LE(heap.add(Buffer.from(words, 'latin1')), 52);
  if (needles !== null)
    record.writeInt32LE(heap.add(cells([...needles.flatMap((list) => [list.length, ...list]), 0])), 56);
  record.writeInt32LE(target, 60);
  return record;
}

function indexFields(index: EntryIndex, heap: Heap): number[] {
  const always = new Uint8Array(MOST_ENTRIES / 8);
  for (const entry of index.always) always[entry >> 3] |= 1 << (entry & 7);
  const needled = heap.add(cells(index.needled));
  return [
    heap.add(always),
    needled,
    needled + 2 * index.needled.length,
    heap.add(Int32Array.of(...index.offsets, PAST_ANY_FILE)),
    heap.add(cells(index.buckets)),
    heap.add(Int32Array.from(index.probes)),
  ];
}

export function packDatabase(entries: Rule[], indexes: EntryIndex[], automatonOf: (rule: Rule) => Uint16Array): Buffer {
  if (entries.length > MOST_ENTRIES) throw new Error('the magic database has too many entries');
  const rules = allRules(entries);
  const heap = new Heap(ruleAddress(rules.length));
  const targetOf = (rule: Rule): number => {
    if (rule.kind === Kind.Regex) return heap.add(automatonOf(rule));
    if (rule.kind === Kind.Der) return derTag(rule.text) | (derLength(rule.text) << 8);
    return rule.kind === Kind.Use ? ruleAddress(rule.target) : 0;
  };
  let firstChild = entries.length;
  const records = rules.map((rule) => {
    const record = ruleRecord(rule, firstChild, targetOf(rule), heap);
    firstChild += rule.children.length;
    return record;
  });
  const indexesAt = heap.add(Int32Array.from(indexes.flatMap((index) => indexFields(index, heap))));
  const header = new Int32Array(HEADER_BYTES / 4);
  header.set([ruleAddress(0), entries.length, indexesAt]);
  return Buffer.concat([Buffer.from(header.buffer), ...records, ...heap.pieces]);
}
