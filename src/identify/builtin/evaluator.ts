import { DESCRIPTION_LENGTH, INDIRECT_COUNT, RULE_WORK_UNITS, USE_DEPTH, WORK_UNITS } from '../../limits/identify.js';
import { type Identity, TooIntricate } from '../typer.js';
import type { Database } from './database.js';
import { missing, test } from './field-tests.js';
import { Finding, type Subject } from './finding.js';
import { follow, NOWHERE } from './pointer.js';
import { formatMessage } from './printf.js';
import { Flag, Kind, Modifier, Relation, type Rule } from './rule.js';
import type { Survey } from './survey.js';

/** Runs the database's entries on a buffer, as magic(5) describes, for the description and the MIME type at once. */
export class Evaluator {
  private readonly finding = new Finding();
  private isText = false;
  private description = '';
  private mime = '';
  /** How many rules with a message have matched. */
  private messages = 0;
  private needsSpace = false;
  /** Once an entry has ended, even a named one, libmagic sets the next apart. */
  private needsSeparator = false;
  private useDepth = 0;
  private indirections = 0;
  /** Where a negative offset led. Plain offsets after it count from there. */
  private origin = 0;

  constructor(private readonly database: Database) {}

  /** `pass` is Flag.BinaryTest or Flag.TextTest. Either part of the answer is empty where no rule gave it. */
  run(bytes: Buffer, survey: Survey | null, pass: number, isText: boolean): Identity {
    this.isText = isText;
    this.description = this.mime = this.finding.value = '';
    this.messages = this.useDepth = this.indirections = this.finding.work = 0;
    this.needsSpace = this.needsSeparator = false;
    this.runEntries({ bytes, survey, base: 0, swapped: false, database: this.database }, pass);
    return { description: this.description, mime: this.mime };
  }

  /** Stops after the first entry that says anything. */
  private runEntries(subject: Subject, pass: number): boolean {
    const before = this.messages;
    const ids = this.database.index(pass, this.isText).candidates(subject.bytes, subject.survey);
    for (let index = 0; index < ids.length; index++) {
      if (this.runEntry(this.database.entry(ids[index]), subject) && this.messages > before) return true;
    }
    return this.messages > before;
  }

  private runEntry(entry: Rule, subject: Subject): boolean {
    const offset = this.offsetOf(entry, subject, 0, true);
    if (offset === NOWHERE || !this.matches(entry, subject, offset, 0)) return false;
    this.announce(entry, true);
    const { end } = this.finding;
    if (end < 0 || end > subject.bytes.length) return false;
    if (!this.runChildren(entry.children, subject, end)) return false;
    this.needsSeparator = this.messages > 0;
    return true;
  }

  /** Returns false if the entry must be abandoned. */
  private runChildren(rules: Rule[], subject: Subject, start: number): boolean {
    const { finding } = this;
    finding.work += RULE_WORK_UNITS * rules.length;
    if (finding.work > WORK_UNITS) throw new TooIntricate();
    let parentEnd = start;
    let anyMatched = false;
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index];
      const offset = this.offsetOf(rule, subject, parentEnd, false);
      if (offset === NOWHERE) return false;
      if (!this.matches(rule, subject, offset, parentEnd) || (rule.kind === Kind.Default && anyMatched)) continue;
      anyMatched = rule.kind !== Kind.Clear;
      this.announce(rule, false);
      if (rule.kind === Kind.Der) parentEnd = finding.sibling;
      const { end } = finding;
      if (end < 0 || end > subject.bytes.length) anyMatched = false;
      else if (rule.children.length > 0 && !this.runChildren(rule.children, subject, end)) return false;
    }
    return true;
  }

  /** The rule's offset, before any pointer there is followed. */
  private offsetOf({ flags, offset }: Rule, { bytes }: Subject, parentEnd: number, isEntry: boolean): number {
    const parent = flags & Flag.Relative ? parentEnd : 0;
    if (!(flags & Flag.Negative)) {
      if (isEntry || flags & Flag.FromStart) this.origin = 0;
      return (this.origin + offset + parent) | 0;
    }
    if (flags & (Flag.Relative | Flag.PointerRelative)) {
      this.origin = 0;
      return parent - offset;
    }
    if (offset > bytes.length) return NOWHERE;
    this.origin = bytes.length - offset;
    return this.origin;
  }

  private matches(rule: Rule, subject: Subject, direct: number, parentEnd: number): boolean {
    const { finding } = this;
    let offset = direct;
    let at = subject.base + direct;
    if (rule.pointer !== null) {
      offset = follow(rule.pointer, subject.bytes, subject.base, direct, subject.swapped);
      if (offset === NOWHERE) return missing(rule, subject, direct, at, finding);
      if (rule.flags & Flag.PointerRelative) {
        offset = (offset + parentEnd) | 0;
        if (offset === 0) return missing(rule, subject, direct, at, finding);
      }
      at = offset;
    }
    if (rule.kind < Kind.Default) return test(rule, subject, offset, at, finding);
    let matched = true;
    if (rule.kind === Kind.Use) matched = this.use(rule, subject, offset);
    else if (rule.kind === Kind.Indirect) matched = this.indirect(rule, subject, offset);
    finding.end = offset;
    return matched || rule.relation === Relation.NotEqual;
  }

  private use(rule: Rule, { bytes, survey, base, swapped }: Subject, offset: number): boolean {
    if (offset < 0 || offset > bytes.length) return false;
    if (++this.useDepth >= USE_DEPTH) throw new TooIntricate();
    const { messages, needsSpace, origin } = this;
    if (rule.flags & Flag.NoSpace) this.needsSpace = false;
    const called = {
      bytes,
      survey,
      base: base + offset,
      swapped: swapped !== (rule.text[0] === '^'),
      database: this.database,
    };
    this.runEntry(this.database.entry(rule.target), called);
    this.useDepth--;
    this.origin = origin;
    if (this.messages === 0) this.needsSpace = needsSpace;
    return this.messages > messages;
  }

  /** Types the rest of the buffer afresh. The rule's message goes before what that finds. */
  private indirect(rule: Rule, { bytes, base }: Subject, offset: number): boolean {
    const start = rule.modifiers & Modifier.RelativeIndirect ? base + offset : offset;
    if (start <= 0 || start > bytes.length) return false;
    if (++this.indirections >= INDIRECT_COUNT) throw new TooIntricate();
    const outer = this.description;
    this.description = '';
    const found = this.runEntries(
      { bytes: bytes.subarray(start), survey: null, base: 0, swapped: false, database: this.database },
      Flag.BinaryTest,
    );
    this.description = found ? outer + formatMessage(rule.message, start) + this.description : outer;
    return found;
  }

  private announce(rule: Rule, isEntry: boolean): void {
    if (this.mime === '') this.mime = rule.mime;
    if (rule.message === '') return;
    this.messages++;
    const separator = isEntry && this.needsSeparator ? '\n- ' : '';
    if (!isEntry && this.needsSpace && !(rule.flags & Flag.NoSpace)) this.description += ' ';
    if (rule.kind === Kind.Name) this.description += rule.message + separator;
    else if (rule.kind < Kind.Name) this.description += separator + formatMessage(rule.message, this.finding.value);
    if (this.description.length > DESCRIPTION_LENGTH) throw new TooIntricate();
    this.needsSpace = true;
  }
}
