import { cString, printable } from '../printable.js';
import { Kind, Modifier, Printed } from './codes.js';
import { type Calendar, dateText } from './dates.js';
import { derValue } from './der.js';
import { guidText } from './guid.js';
import { type Format, formatValue, parseFormat, type Value } from './printf.js';

/** A printed string is cut here, once escaped. */
const PRINTED_CHARACTERS = 511;
const OUTER_BLANKS = /^[ \t-\r]+|(?<![ \t-\r])[ \t-\r]+$/g;
const BITS = new DataView(new ArrayBuffer(8));

/** What a rule says once it has matched. It is read from the record that compile/records.ts wrote. */
export class Wording {
  readonly kind: number;
  readonly text: string;
  readonly mime: string;
  private readonly message: string;
  private readonly format: Format | null;
  private readonly calendar: Calendar;
  private readonly order: number;
  private readonly trims: boolean;

  constructor(memory: Buffer, rule: number) {
    this.kind = memory[rule];
    this.order = memory[rule + 2];
    this.trims = (memory.readUInt16LE(rule + 10) & Modifier.Trim) !== 0;
    let at = memory.readInt32LE(rule + 52);
    this.text = memory.toString('latin1', at, at + memory[rule + 42]);
    at += this.text.length + 1;
    this.message = cString(memory, at, memory.length);
    at += this.message.length + 1;
    this.mime = cString(memory, at, memory.length);
    this.calendar = cString(memory, at + this.mime.length + 1, memory.length) as Calendar;
    this.format = this.kind !== Kind.Name && this.message.includes('%') ? parseFormat(this.message) : null;
  }

  say(memory: Buffer, printed: Printed, first: number, second: number): string {
    return this.format === null ? this.message : formatValue(this.format, this.valueOf(memory, printed, first, second));
  }

  private valueOf(memory: Buffer, printed: Printed, first: number, second: number): Value {
    const { calendar } = this;
    if (printed === Printed.Integer)
      return calendar === '' || this.kind !== Kind.Integer ? first : dateText(calendar, first);
    if (printed === Printed.Text) return this.shown(memory, first, second);
    if (printed === Printed.Guid) return guidText(memory.subarray(first, second), this.order);
    if (printed === Printed.Der) return printable(derValue(this.text, memory.subarray(first, second)));
    if (printed === Printed.Nothing) return '';
    BITS.setInt32(0, second);
    BITS.setInt32(4, first);
    if (printed === Printed.Float) return BITS.getFloat64(0);
    return calendar === '' ? BITS.getBigInt64(0) : dateText(calendar, BITS.getBigInt64(0));
  }

  /** Text from the file, as a message shows it. */
  private shown(memory: Buffer, start: number, end: number): string {
    const text = cString(memory, start, this.kind === Kind.Search ? Math.min(end, start + PRINTED_CHARACTERS) : end);
    const escaped = printable(this.trims ? text.replace(OUTER_BLANKS, '') : text);
    if (escaped.length <= PRINTED_CHARACTERS) return escaped;
    return escaped.slice(0, PRINTED_CHARACTERS).replace(/\\[0-3]?[0-7]?$/, '');
  }
}
