/** Conditions on names, paths and other short texts. */
import { REGEX_WEIGHT } from '../../../limits/case-rules.js';
import { expandBraces, hasWildcards } from '../glob.js';
import type { Condition, PatternKind, TextPattern } from '../model.js';
import { groupNames } from '../text-matcher.js';
import { at, booleanOf, entriesOf, type Node, quoted, refuse, someItemsOf, textOf } from './node.js';
import type { Scope } from './scope.js';

const KINDS = ['exact', 'glob', 'prefix', 'suffix', 'contains', 'regex'] as const;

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
  if (kind === 'regex') {
    scope.charge(node, REGEX_WEIGHT);
    const pattern = { kind, ...regexOf(node, 'regex', caseSensitive) };
    for (const name of at(node, `the regex of ${field}`, () => groupNames(pattern))) scope.groups.add(name);
    return pattern;
  }
  const text = field === 'path' ? pathText(node, kind) : textOf(node, field);
  if (field === 'name' && text.includes('/')) refuse(node, `no name holds a slash, as ${quoted(text)} does; use path`);
  if (kind !== 'glob') return { kind, text, caseSensitive };
  if (!hasWildcards(text)) return { kind: 'exact', text, caseSensitive };
  scope.charge(node, at(node, `the glob ${quoted(text)}`, () => expandBraces(text)).join().length);
  return { kind: field === 'path' ? 'path-glob' : 'glob', text, caseSensitive };
}

function formsOf(node: Node, field: string, scope: Scope): Condition {
  const entries = entriesOf(node, field, [...KINDS, 'caseSensitive']);
  const flag = entries.get('caseSensitive');
  const caseSensitive = flag !== undefined && booleanOf(flag, 'caseSensitive');
  const parts = KINDS.flatMap((kind): Condition[] => {
    const values = entries.get(kind);
    if (values === undefined) return [];
    const patterns = someItemsOf(values, kind).map((item) => patternOf(item, field, kind, caseSensitive, scope));
    // With its leading slash, "/Users/" is found in a path that starts there too.
    const isRooted = field === 'path' && (kind === 'contains' || kind === 'suffix');
    return [{ type: 'text', field: isRooted ? 'rootedPath' : field, patterns }];
  });
  return parts.length > 0 ? { type: 'all', of: parts } : refuse(node, `${field} needs one of ${KINDS.join(', ')}`);
}

/** Text alone is a glob that also matches itself, so that `photo[1].jpg` finds the file of that name. */
function shortFormOf(node: Node, field: string, scope: Scope): [field: string, pattern: TextPattern][] {
  if (isRegExp(node)) return [[field, patternOf(node, field, 'regex', false, scope)]];
  let text = textOf(node, field);
  let subject = field;
  if (field === 'extension') {
    text = text.replace(/^\*?\./, '');
    if (/[\s,;|]/.test(text.replace(/\{[^{}]*\}/g, '')))
      refuse(node, `${quoted(text)} is several extensions; write a list, as [jpg, png]`);
    if (text.includes('.')) [subject, text] = ['name', `*.${text}`];
  }
  const written = (glob: string): Node => ({ kind: 'scalar', place: node.place, value: glob, text: glob });
  const itself = patternOf(written(text), subject, field === 'description' ? 'contains' : 'exact', false, scope);
  const glob = patternOf(written(field === 'description' ? `*${text}*` : text), subject, 'glob', false, scope);
  const patterns = /[[{]/.test(text) ? [itself, glob] : [glob];
  return patterns.map((pattern) => [subject, pattern]);
}

export function textCondition(node: Node, field: string, scope: Scope): Condition {
  const parts: Condition[] = [];
  const short = new Map<string, TextPattern[]>();
  for (const item of someItemsOf(node, field)) {
    if (item.kind === 'mapping') parts.push(formsOf(item, field, scope));
    else {
      for (const [subject, pattern] of shortFormOf(item, field, scope)) {
        if (!short.has(subject)) short.set(subject, []);
        short.get(subject)?.push(pattern);
      }
    }
  }
  for (const [subject, patterns] of short) parts.push({ type: 'text', field: subject, patterns });
  return { type: 'any', of: parts };
}
