import { PATTERN_DEPTH, REPEAT_COUNT } from '../../limits/rules.js';
import { ANYTHING, BEYOND_ASCII, type CharacterSet, NOT_NEWLINE, setOf, shorthandSet } from './character-set.js';
import { readClass, readEscapedCharacter } from './characters.js';
import { type Anchor, badPattern, Cursor, type Modifiers, type Node, untranslatable } from './syntax.js';

const COUNTS = /\{[ \t]*(?=,?[ \t]*\d)(\d*)[ \t]*(?:(,)[ \t]*(\d*)[ \t]*)?\}/y;
/** Plain characters, short of one that a quantifier may follow. */
const WORDS = /[\w ,:/'-]+(?![*+?{]|\(\?#)/y;
const COMMENTS = /(?:\(\?#[^)]*\))+/y;
const COMMENTS_AND_SPACE = /(?:\(\?#[^)]*\)|\s|#.*)+/y;
const GROUP_NAME = /\?(?:P?<([a-z_]\w*)>|'([a-z_]\w*)')/iy;
const NAMED_REFERENCE = /k<(\w+)>|k'(\w+)'|[gk]\{[ \t]*([a-zA-Z_]\w*)[ \t]*\}/y;
const NUMBERED_REFERENCE = /g(-?[1-9]\d*)|g\{[ \t]*(-?[1-9]\d*)[ \t]*\}/y;
const ANCHORS: ReadonlyMap<string, Anchor> = new Map([
  ['A', 'start'],
  ['z', 'end'],
  ['Z', 'last-line-end'],
  ['b', 'boundary'],
  ['B', 'no-boundary'],
]);
const NO_MODIFIERS: Modifiers = { i: false, m: false, s: false, n: false, x: 0 };

/** The text of whichever alternative matched. */
function captured(match: RegExpExecArray): string {
  return match.slice(1).join('');
}

class Parser {
  private readonly cursor: Cursor;
  private modifiers: Modifiers = { ...NO_MODIFIERS, i: true };
  private readonly names = new Map<string, number>();
  private groups = 0;
  private depth = 0;
  /** `\12` is a character only in a pattern of fewer than 12 groups. */
  private lowestOctal = Infinity;

  constructor(text: string) {
    this.cursor = new Cursor(text);
  }

  whole(): Node {
    const node = this.choice();
    if (this.cursor.peek() === ')') throw badPattern('a ) closes nothing (write a literal one as \\))');
    if (this.lowestOctal <= this.groups) throw untranslatable('a reference to a later group');
    return node;
  }

  private choice(): Node {
    const parts = [this.sequence()];
    while (this.cursor.skip('|')) parts.push(this.sequence());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private sequence(): Node {
    const parts: Node[] = [];
    for (this.skipComments(); !'|)'.includes(this.cursor.peek()); this.skipComments()) {
      const atom = this.atom();
      if (atom) parts.push(this.repeated(atom));
    }
    return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
  }

  private skipComments(): void {
    if (this.modifiers.x) this.cursor.take(COMMENTS_AND_SPACE);
    else if (this.cursor.peek() === '(') this.cursor.take(COMMENTS);
  }

  private counts(): [number, number] | null {
    const sign = this.cursor.peek();
    if (sign === '*' || sign === '+' || sign === '?') {
      this.cursor.next();
      return [sign === '+' ? 1 : 0, sign === '?' ? 1 : Infinity];
    }
    const match = sign === '{' ? this.cursor.take(COUNTS) : null;
    if (!match) return null;
    const min = Number(match[1]);
    const last = match[2] ? Number(match[3] || min) : min;
    if (last < min) throw badPattern(`${match[0]} can never match`);
    if (last > REPEAT_COUNT) throw badPattern(`${match[0]} counts past ${REPEAT_COUNT}`);
    return [min, match[2] && !match[3] ? Infinity : last];
  }

  private repeated(body: Node): Node {
    this.skipComments();
    const counts = this.counts();
    if (!counts) return body;
    this.skipComments();
    const lazy = this.cursor.skip('?');
    const possessive = !lazy && this.cursor.skip('+');
    this.skipComments();
    if (this.counts()) throw badPattern('one quantifier follows another (write a literal + as \\+)');
    const repeat: Node = { kind: 'repeat', body, min: counts[0], max: counts[1], lazy };
    return possessive ? { kind: 'atomic', body: repeat } : repeat;
  }

  /** Null for a change of modifiers. */
  private atom(): Node | null {
    const words = this.modifiers.x ? null : this.cursor.take(WORDS);
    if (words) return { kind: 'literal', text: words[0], fold: this.modifiers.i };
    const character = this.cursor.next();
    switch (character) {
      case '(':
        return this.group();
      case '[':
        return this.set(readClass(this.cursor, this.modifiers));
      case '\\':
        return this.escape();
      case '.':
        return this.set(this.modifiers.s ? ANYTHING : NOT_NEWLINE);
      case '^':
        return { kind: 'anchor', anchor: this.modifiers.m ? 'line-start' : 'start' };
      case '$':
        return { kind: 'anchor', anchor: this.modifiers.m ? 'line-end' : 'last-line-end' };
      case '*':
      case '+':
      case '?':
        throw badPattern(`${character} follows nothing (write .* for any text, or \\${character} for itself)`);
      default:
        return this.character(character.charCodeAt(0));
    }
  }

  private character(code: number): Node {
    if (code < BEYOND_ASCII) return { kind: 'literal', text: String.fromCharCode(code), fold: this.modifiers.i };
    const name = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
    throw badPattern(`${name} can never match: descriptions are ASCII, and spell other bytes in octal, as in \\\\351`);
  }

  private set(members: CharacterSet): Node {
    return { kind: 'set', members, fold: this.modifiers.i };
  }

  private escape(): Node {
    const { cursor } = this;
    const reference = this.reference();
    if (reference) return reference;
    const letter = cursor.next();
    // \b{wb} and \N{name} are constructs of their own.
    const braced = cursor.peek() === '{' && (letter === 'N' ? !cursor.sees(COUNTS) : /b/i.test(letter));
    if (!braced) {
      const anchor = ANCHORS.get(letter);
      if (anchor) return { kind: 'anchor', anchor };
      const shorthand = letter === 'N' ? NOT_NEWLINE : shorthandSet(letter);
      if (shorthand) return this.set(shorthand);
      if (letter === 'R') return this.lineBreak();
    }
    cursor.at--;
    return this.character(readEscapedCharacter(cursor));
  }

  private lineBreak(): Node {
    const pair: Node = { kind: 'sequence', parts: [this.character(13), this.character(10)] };
    return { kind: 'atomic', body: { kind: 'choice', parts: [pair, this.set(setOf('\n\r'))] } };
  }

  private reference(): Node | null {
    const { cursor } = this;
    const named = cursor.take(NAMED_REFERENCE);
    if (named) return this.referenceTo(this.names.get(captured(named)) ?? 0);
    const numbered = cursor.take(NUMBERED_REFERENCE);
    if (numbered) {
      const number = Number(captured(numbered));
      return this.referenceTo(number < 0 ? this.groups + 1 + number : number);
    }
    const digits = cursor.take(/[1-9]\d*/y)?.[0];
    if (digits === undefined) return null;
    if (Number(digits) <= Math.max(9, this.groups) || digits[0] > '7') return this.referenceTo(Number(digits));
    this.lowestOctal = Math.min(this.lowestOctal, Number(digits));
    cursor.at -= digits.length;
    return null;
  }

  private referenceTo(group: number): Node {
    if (group < 1 || group > this.groups) throw badPattern('a back-reference names no earlier group');
    return { kind: 'reference', group, fold: this.modifiers.i };
  }

  private group(): Node | null {
    const { cursor } = this;
    const named = cursor.take(GROUP_NAME);
    if (named) return this.capture(captured(named));
    const reference = cursor.take(/\?P=(\w+)\)/y);
    if (reference) return this.referenceTo(this.names.get(reference[1]) ?? 0);
    const look = cursor.take(/\?(<?)([=!])/y);
    if (look) return { kind: 'look', body: this.body(), behind: look[1] === '<', negated: look[2] === '!' };
    if (cursor.skip('?>')) return { kind: 'atomic', body: this.body() };
    const change = cursor.take(/\?(?:(\^)([imnsxa]*)|([imnsxad]*)(?:-([imnsx]*))?)([:)])/y);
    if (change) {
      const modifiers = changed(change[1] ? NO_MODIFIERS : this.modifiers, change[2] ?? change[3], change[4] ?? '');
      if (change[5] === ':') return this.body(modifiers);
      this.modifiers = modifiers;
      return null;
    }
    const other = cursor.take(/[?*][^)]{0,12}\)?/y);
    if (other) throw untranslatable(`(${other[0]}`);
    return this.modifiers.n ? this.body() : this.capture();
  }

  private capture(name?: string): Node {
    const group = ++this.groups;
    if (name !== undefined) {
      if (this.names.has(name)) throw untranslatable(`a second group named ${name}`);
      this.names.set(name, group);
    }
    return { kind: 'capture', body: this.body(), group };
  }

  private body(modifiers = this.modifiers): Node {
    if (++this.depth > PATTERN_DEPTH) throw badPattern(`its groups nest more than ${PATTERN_DEPTH} deep`);
    const outer = this.modifiers;
    this.modifiers = modifiers;
    const body = this.choice();
    if (!this.cursor.skip(')')) throw badPattern('a ( is not closed (write a literal one as \\()');
    this.modifiers = outer;
    this.depth--;
    return body;
  }
}

function changed(from: Modifiers, on: string, off: string): Modifiers {
  const flag = (letter: 'i' | 'm' | 's' | 'n'): boolean =>
    !off.includes(letter) && (from[letter] || on.includes(letter));
  const x = off.includes('x') ? 0 : Math.min(on.split('x').length - 1, 2) || from.x;
  return { i: flag('i'), m: flag('m'), s: flag('s'), n: flag('n'), x };
}

/** Case is ignored until the pattern says otherwise, as in a `.sort` rule. */
export function parsePattern(text: string): Node {
  return new Parser(text).whole();
}
