/** Conditions on names, paths and other short texts. */
import { REGEX_WEIGHT } from '../../../limits/case-rules.js';
import { expandBraces, hasWildcards } from '../glob.js';
import type { Condition, PatternKind, TextPattern } from '../model.js';
import { groupNames } from '../text-matcher.js';
import { at, booleanOf, entriesOf, type Node, quoted, refuse, someItemsOf, textOf } from './node.js';
import type { Scope } from './scope.js';
import { impossibility, likelySlip } from './slips.js';

const KINDS = ['exact', 'glob', 'prefix', 'suffix', 'contains', 'regex'] as const;
/** A regex whose first character is a slash, in any of its spellings. */
const FROM_ROOT = /^(?:\(\?\w+\))*\^?(?:\\?\/|\[[\\/]*\/[\\/]*\])/;

export function regexOf(node: Node, key: string, caseSensitive: boolean): Omit<TextPattern, 'kind'> {
  if (node.kind !== 'scalar' || !(node.value instanceof RegExp)) {
    const text = textOf(node, key);
    // In double quotes, YAML and JSON turn \b into a backspace, and the search would quietly find nothing.
    if (text.includes('\b')) refuse(node, `${key} holds a backspace; write \\b in single quotes, or in JSON as \\\\b`);
    return { text, caseSensitive };
  }
  const { source, ignoreCase, multiline, dotAll } = node.value;
  return { text: `${multiline ? '(?m)' : ''}${dotAll ? '(?s)' : ''}${source}`, caseSensitive: !ignoreCase };
}

function isRegExp(node: Node): boolean {
  return node.kind === 'scalar' && node.value instanceof RegExp;
}

/** Paths are matched as records print them: from the volume's root, with slashes and no leading one. */
function pathText(node: Node, kind: PatternKind): string {
  const text = textOf(node, 'path');
  if (/[\b\t\n\v\f\r\x07\x1b]/.test(text))
    refuse(node, `the path ${quoted(text)} holds a control character; separate folders with /`);
  if (/^[a-z]:[/\\]/i.test(text))
    refuse(node, `a path starts at its volume's root; remove ${quoted(text.slice(0, 3))}`);
  const slashed = text.replaceAll('\\', '/');
  if (kind === 'suffix' || kind === 'contains') return slashed;
  if (kind === 'glob' && /[^/]\*\*|\*\*[^/]/.test(slashed.replace(/[{,}]/g, '/'))) {
    refuse(node, `** stands for whole folders, so it needs a slash beside it, as in "Users/**/*.jpg"`);
  }
  const inner = slashed.replace(/^\.?\//, '');
  return kind === 'glob' && (inner === '' || inner.endsWith('/')) ? `${inner}**` : inner;
}

function patternOf(node: Node, field: string, kind: PatternKind, caseSensitive: boolean, scope: Scope): TextPattern {
  const problem = isRegExp(node) ? undefined : impossibility(field, kind, textOf(node, field));
  if (problem !== undefined) refuse(node, problem);
  if (kind === 'regex') {
    scope.charge(node, REGEX_WEIGHT);
    const pattern = { kind, ...regexOf(node, 'regex', caseSensitive) };
    for (const name of at(node, `the regex of ${field}`, () => groupNames(pattern))) scope.groups.add(name);
    if (field === 'path' && pattern.text.includes('\\\\') && !pattern.text.includes('/'))
      scope.caution(node, 'in a regex, only / separates folders');
    return pattern;
  }
  const text = field === 'path' ? pathText(node, kind) : textOf(node, field);
  if (kind !== 'glob') return { kind, text, caseSensitive };
  if (!hasWildcards(text)) return { kind: 'exact', text, caseSensitive };
  scope.charge(node, at(node, `the glob ${quoted(text)}`, () => expandBraces(text)).join().length);
  return { kind: field === 'path' ? 'path-glob' : 'glob', text, caseSensitive };
}

/** With its leading slash, "/Users/" is found in a path that starts there too. */
function subjectsOf(field: string, { kind, text }: TextPattern): string[] {
  if (field !== 'path') return [field];
  if (kind === 'contains' || kind === 'suffix') return ['rootedPath'];
  return kind === 'regex' && FROM_ROOT.test(text) ? ['path', 'rootedPath'] : ['path'];
}

/** Patterns for one subject make one condition, so that a long list of names is one look-up. */
function anyOf(pairs: readonly [field: string, pattern: TextPattern][]): Condition[] {
  const bySubject = new Map<string, TextPattern[]>();
  for (const [field, pattern] of pairs) {
    for (const subject of subjectsOf(field, pattern)) {
      if (!bySubject.has(subject)) bySubject.set(subject, []);
      bySubject.get(subject)?.push(pattern);
    }
  }
  return [...bySubject].map(([field, patterns]) => ({ type: 'text', field, patterns }));
}

function formsOf(node: Node, field: string, scope: Scope): Condition {
  const entries = entriesOf(node, field, [...KINDS, 'caseSensitive']);
  const flag = entries.get('caseSensitive');
  const caseSensitive = flag !== undefined && booleanOf(flag, 'caseSensitive');
  const parts = KINDS.flatMap((kind): Condition[] => {
    const values = entries.get(kind);
    if (values === undefined) return [];
    const patterns = someItemsOf(values, kind).map((item) => patternOf(item, field, kind, caseSensitive, scope));
    return [{ type: 'any', of: anyOf(patterns.map((pattern) => [field, pattern])) }];
  });
  return parts.length > 0 ? { type: 'all', of: parts } : refuse(node, `${field} needs one of ${KINDS.join(', ')}`);
}

/** Text alone is a glob that also matches itself, so that `photo[1].jpg` finds the file of that name. */
function shortFormOf(node: Node, field: string, scope: Scope): [field: string, pattern: TextPattern][] {
  if (isRegExp(node)) return [[field, patternOf(node, field, 'regex', false, scope)]];
  let text = textOf(node, field);
  let subject = field;
  scope.caution(node, likelySlip(field, text));
  if (field === 'extension') {
    text = text.trim().replace(/^\*?\./, '');
    if (/[\s,;|]/.test(text.replace(/\{[^{}]*\}/g, '')))
      refuse(node, `${quoted(text)} is several extensions; write a list, as [jpg, png]`);
    if (text.includes('.')) [subject, text] = ['name', `*.${text}`];
  }
  const written = (glob: string): Node => ({ kind: 'scalar', place: node.place, value: glob, text: glob });
  const glob = patternOf(written(field === 'description' ? `*${text}*` : text), subject, 'glob', false, scope);
  if (!/[[{]/.test(text)) return [[subject, glob]];
  const itself = patternOf(written(text), subject, field === 'description' ? 'contains' : 'exact', false, scope);
  return [itself, glob].map((pattern) => [subject, pattern]);
}

export function textCondition(node: Node, field: string, scope: Scope): Condition {
  const items = someItemsOf(node, field);
  const long = items.flatMap((item) => (item.kind === 'mapping' ? [formsOf(item, field, scope)] : []));
  const short = items.flatMap((item) => (item.kind === 'mapping' ? [] : shortFormOf(item, field, scope)));
  return { type: 'any', of: [...long, ...anyOf(short)] };
}
