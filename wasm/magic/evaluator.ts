// Runs the database's entries on a buffer, as magic(5) describes, for the description and the MIME type at once.
import { DATABASE_AT, Flag, Joint, Kind, Printed, RELATIVE_INDIRECT, Relation } from '../../src/identify/builtin/codes';
import { findCandidates, SET_BYTES } from './candidates';
import { missing, test } from './fields';
import { giveUp, INDIRECT_COUNT, RULE_WORK_UNITS, say, USE_DEPTH, WORK_UNITS } from './host';
import { follow, NOWHERE } from './pointer';
import { Database, Index, RULE_BYTES, Rule } from './rule';
import { finding, subject } from './state';

/** Past any buffer, and far enough from overflow that a range can be added. */
const FAR: i64 = 1 << 30;
/** A set of candidates for the run, and one for each indirection. */
const MOST_SETS = 64;
const SETS = memory.data(MOST_SETS * SET_BYTES, 16);

let isText = false;
let descriptionLength = 0;
let mimeRule: usize = 0;
/** How many rules with a message have matched. */
let messages = 0;
let needsSpace = false;
/** Once an entry has ended, even a named one, libmagic sets the next apart. */
let needsSeparator = false;
let useDepth = 0;
let indirections = 0;
/** Where a negative offset led. Plain offsets after it count from there. */
let origin = 0;

/** `pass` is Flag.BinaryTest or Flag.TextTest. Messages go to `say`. Returns the rule that gives the MIME type, or 0. */
export function run(bytes: usize, length: i32, isSurveyed: bool, pass: i32, fileIsText: bool): usize {
  isText = fileIsText;
  mimeRule = 0;
  descriptionLength = messages = useDepth = indirections = 0;
  needsSpace = needsSeparator = false;
  finding.work = 0;
  finding.remainder = 0;
  enter(bytes, length, isSurveyed, 0, false);
  runEntries(pass);
  return mimeRule;
}

function enter(bytes: usize, length: i32, isSurveyed: bool, base: i32, isSwapped: bool): void {
  subject.bytes = bytes;
  subject.length = length;
  subject.isSurveyed = isSurveyed;
  subject.base = base;
  subject.isSwapped = isSwapped;
}

/** Stops after the first entry that says anything. */
function runEntries(pass: i32): bool {
  const database = changetype<Database>(DATABASE_AT);
  const which = usize(pass === Flag.TextTest) * 2 + usize(isText);
  const set = SETS + indirections * SET_BYTES;
  const before = messages;
  findCandidates(changetype<Index>(database.indexes + which * offsetof<Index>()), set);
  for (let first = 0; first < database.entryCount; first += 64) {
    for (let bits = load<u64>(set + (first >> 3)); bits !== 0; bits &= bits - 1) {
      const entry = changetype<Rule>(database.rules + (first + i32(ctz(bits))) * RULE_BYTES);
      if (runEntry(entry) && messages > before) return true;
    }
  }
  return messages > before;
}

function runEntry(entry: Rule): bool {
  const offset = offsetOf(entry, 0, true);
  if (offset === NOWHERE || !matches(entry, offset, 0)) return false;
  announce(entry, true);
  if (u32(finding.end) > u32(subject.length) || !runChildren(entry, finding.end)) return false;
  needsSeparator = messages > 0;
  return true;
}

/** Returns false if the entry must be abandoned. */
function runChildren(parent: Rule, start: i32): bool {
  finding.work += RULE_WORK_UNITS * parent.childCount;
  if (finding.work > WORK_UNITS) giveUp();
  let parentEnd = start;
  let anyMatched = false;
  for (let at = parent.children, end = at + parent.childCount * RULE_BYTES; at < end; at += RULE_BYTES) {
    const rule = changetype<Rule>(at);
    const offset = offsetOf(rule, parentEnd, false);
    if (offset === NOWHERE) return false;
    if (!matches(rule, offset, parentEnd) || (rule.kind === Kind.Default && anyMatched)) continue;
    anyMatched = rule.kind !== Kind.Clear;
    announce(rule, false);
    if (rule.kind === Kind.Der) parentEnd = finding.sibling;
    if (u32(finding.end) > u32(subject.length)) anyMatched = false;
    else if (rule.childCount > 0 && !runChildren(rule, finding.end)) return false;
  }
  return true;
}

/** The rule's offset, before any pointer there is followed. */
function offsetOf(rule: Rule, parentEnd: i32, isEntry: bool): i32 {
  const flags = rule.flags;
  const parent = flags & Flag.Relative ? parentEnd : 0;
  if (!(flags & Flag.Negative)) {
    if (isEntry || flags & Flag.FromStart) origin = 0;
    return origin + rule.offset + parent;
  }
  if (flags & (Flag.Relative | Flag.PointerRelative)) {
    origin = 0;
    return parent - rule.offset;
  }
  if (rule.offset > subject.length) return NOWHERE;
  origin = subject.length - rule.offset;
  return origin;
}

function bounded(position: i64): i32 {
  return i32(max(-FAR, min(position, FAR)));
}

function matches(rule: Rule, direct: i32, parentEnd: i32): bool {
  let offset = direct;
  let at = bounded(i64(subject.base) + direct);
  if (rule.flags & Flag.Pointer) {
    offset = follow(rule, direct);
    if (offset === NOWHERE) return missing(rule, direct, at);
    if (rule.flags & Flag.PointerRelative) {
      offset += parentEnd;
      if (offset === 0) return missing(rule, direct, at);
    }
    at = rule.kind === Kind.Offset ? offset : bounded(offset);
  }
  if (i32(rule.kind) < Kind.Default) return test(rule, offset, at);
  let matched = true;
  if (rule.kind === Kind.Use) matched = use(rule, offset);
  else if (rule.kind === Kind.Indirect) matched = indirect(rule, offset);
  finding.end = offset;
  return matched || rule.relation === Relation.NotEqual;
}

function use(rule: Rule, offset: i32): bool {
  if (u32(offset) > u32(subject.length)) return false;
  if (++useDepth >= USE_DEPTH) giveUp();
  const before = messages;
  const neededSpace = needsSpace;
  const outerOrigin = origin;
  const base = subject.base;
  const wasSwapped = subject.isSwapped;
  if (rule.flags & Flag.NoSpace) needsSpace = false;
  subject.base = bounded(i64(base) + offset);
  subject.isSwapped = wasSwapped !== ((rule.flags & Flag.Swaps) !== 0);
  runEntry(changetype<Rule>(rule.target));
  subject.base = base;
  subject.isSwapped = wasSwapped;
  useDepth--;
  origin = outerOrigin;
  if (messages === 0) needsSpace = neededSpace;
  return messages > before;
}

/** Types the rest of the buffer afresh. The rule's message goes before what that finds. */
function indirect(rule: Rule, offset: i32): bool {
  const bytes = subject.bytes;
  const length = subject.length;
  const isSurveyed = subject.isSurveyed;
  const base = subject.base;
  const isSwapped = subject.isSwapped;
  const start = bounded(i64(rule.modifiers & RELATIVE_INDIRECT ? base : 0) + offset);
  if (start <= 0 || start > length) return false;
  if (++indirections >= min(INDIRECT_COUNT, MOST_SETS)) giveUp();
  const position = descriptionLength;
  enter(bytes + start, length - start, false, 0, false);
  const found = runEntries(Flag.BinaryTest);
  enter(bytes, length, isSurveyed, base, isSwapped);
  if (found) descriptionLength = say(position, changetype<usize>(rule), Joint.None, Printed.Integer, start, 0);
  return found;
}

function announce(rule: Rule, isEntry: bool): void {
  if (mimeRule === 0 && rule.flags & Flag.HasMime) mimeRule = changetype<usize>(rule);
  if (!(rule.flags & Flag.HasMessage)) return;
  messages++;
  let joint = Joint.None;
  if (isEntry ? needsSeparator : needsSpace && !(rule.flags & Flag.NoSpace))
    joint = isEntry ? Joint.Separator : Joint.Space;
  // A `use` prints nothing of its own, and an `indirect` has done so.
  const speaker = i32(rule.kind) <= Kind.Name ? changetype<usize>(rule) : 0;
  descriptionLength = say(descriptionLength, speaker, joint, finding.printed, finding.first, finding.second);
  needsSpace = true;
}
