/** The Sleuth Kit's Interesting Files XML. The parser expands no entity that a file declares, and opens no other file. */
import { SaxesParser } from 'saxes';
import { escapeText } from '../../../base/escape.js';
import type { Warn } from '../../../base/warning.js';
import { RULE_NAME_LENGTH } from '../../../limits/case-rules.js';
import type { CaseRule, Condition, PatternKind, TextPattern } from '../model.js';
import { Allowance, quoted, refuse } from './node.js';
import { likelyFix } from './suggest.js';

interface Element {
  name: string;
  place: string;
  attributes: Record<string, string>;
  text: string;
  children: Element[];
}

/** A set whose name may have to be made up, once all the others are known. */
export type FileSet = Pick<CaseRule, 'description' | 'place' | 'when' | 'whenDirectory'> & { name: string | null };

const ROOT = 'INTERESTING_FILES';
const SET = 'INTERESTING_FILE_SET';
const FILTERS = ['typeFilter', 'pathFilter'];
const GRAMMAR: Readonly<Record<string, { children: string[]; attributes: string[] }>> = {
  '': { children: [ROOT], attributes: [] },
  [ROOT]: { children: [SET], attributes: ['ignoreKnown'] },
  [SET]: { children: ['NAME', 'EXTENSION'], attributes: ['name', 'description', 'ignoreKnown'] },
  NAME: { children: [], attributes: FILTERS },
  EXTENSION: { children: [], attributes: FILTERS },
};

function matches(field: string, kind: PatternKind, ...texts: string[]): Condition & { patterns: TextPattern[] } {
  return { type: 'text', field, patterns: texts.map((text) => ({ kind, text, caseSensitive: false })) };
}

/** Not the field `known`: to a set, a file that could not be hashed is an unknown file, and no doubt. */
const KNOWN: Condition = { type: 'present', field: 'listedAs' };
/** By the value of `ignoreKnown`. */
const SKIPPED: readonly Condition[] = [
  KNOWN,
  matches('listedAs', 'exact', 'exclude', 'nsrl'),
  matches('listedAs', 'exact', 'alert'),
  { type: 'not', of: KNOWN },
];

function syntaxFix(problem: string): string {
  if (/entity/.test(problem)) return 'write & as &amp;';
  if (/unquoted|attribute/.test(problem)) return 'give each attribute once, with its value in straight quotes';
  if (/root/.test(problem)) return `everything goes inside one <${ROOT}>`;
  return 'check that each element is closed, and write & as &amp; and < as &lt;';
}

function checkElement({ name, place, attributes }: Element, parent: Element): void {
  const { children } = GRAMMAR[parent.name];
  if (children.length === 0) refuse({ place }, `<${parent.name}> holds only text; close it before <${name}>`);
  if (!children.includes(name)) refuse({ place }, `<${name}> does not belong here; ${likelyFix(name, children)}`);
  const known = GRAMMAR[name].attributes;
  const stray = Object.keys(attributes).find((key) => !known.includes(key) && !/^(?:xmlns\b|xsi:|xml:)/.test(key));
  if (stray !== undefined)
    refuse({ place }, `${quoted(stray)} is no attribute of <${name}>; ${likelyFix(stray, known)}`);
}

function parse(text: string, file: string): Element {
  const body = text.trimStart();
  const linesBefore = text.slice(0, text.length - body.length).split('\n').length - 1;
  const parser = new SaxesParser();
  const allowance = new Allowance();
  const here = (): { place: string } => ({ place: `${file}:${parser.line + linesBefore}` });
  const open: Element[] = [{ name: '', place: file, attributes: {}, text: '', children: [] }];
  let lastTagEnd = 0;
  const addText = (part: string): void => {
    const element = open[open.length - 1];
    element.text += part;
    if (element.name === '' || GRAMMAR[element.name].children.length === 0 || part.trim() === '') return;
    refuse(here(), `the text ${quoted(part.trim())} stands in <${element.name}>; put it in <NAME> or <EXTENSION>`);
  };
  parser.on('error', ({ message }) => {
    const problem = message.replace(/^\d+:\d+: |\.$/g, '');
    // The parser reads on from a bare & to the next semicolon, which may be far off.
    const bare = /&(?![\w#]+;)/.exec(body.slice(lastTagEnd, parser.position));
    if (bare === null) refuse(here(), `${problem}; ${syntaxFix(problem)}`);
    const line = body.slice(0, lastTagEnd + bare.index).split('\n').length + linesBefore;
    refuse({ place: `${file}:${line}` }, 'an & stands alone; write it as &amp;');
  });
  parser.on('doctype', (declaration) => {
    if (/<!(?:ENTITY|ATTLIST)/.test(declaration))
      refuse(here(), 'entities and default attributes are not read; write their text in place');
  });
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, ...here(), attributes, text: '', children: [] };
    allowance.spend(element.place, open.length);
    checkElement(element, open[open.length - 1]);
    open[open.length - 1].children.push(element);
    open.push(element);
    lastTagEnd = parser.position;
  });
  parser.on('closetag', () => void open.pop());
  parser.on('comment', () => {
    lastTagEnd = parser.position;
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(body).close();
  return open[0].children[0];
}

function skippedBy({ attributes, place }: Element): Condition | undefined {
  const value = attributes.ignoreKnown?.trim();
  if (value === undefined || /^[0-3]$/.test(value)) return value === undefined ? undefined : SKIPPED[Number(value)];
  const choices = '0 to skip all known files, 1 known good, 2 known bad, or 3 unknown ones';
  return refuse({ place }, `ignoreKnown cannot be ${quoted(value)}; use ${choices}`);
}

function typeOf({ attributes, place }: Element): string | undefined {
  const type = attributes.typeFilter?.trim().toLowerCase() || undefined;
  if (type === undefined || type === 'file' || type === 'dir') return type;
  return refuse({ place }, `typeFilter cannot be ${quoted(type)}; use file or dir`);
}

function patternOf(element: Element, caution: (problem: string) => void): string {
  const text = element.text.trim().replace(/^[/\\]+|(?<![/\\])[/\\]+$/g, '');
  if (text === '') refuse(element, `<${element.name}> is empty; give it a pattern, or * for any name`);
  if (text.includes('/'))
    refuse(element, `no name holds a slash, as ${quoted(text)} does; put the folder in pathFilter`);
  if (element.name === 'NAME') return text;
  if (text.startsWith('*.'))
    caution(`the extension ${quoted(text)} needs a name with two dots; for any, write ${text.slice(1)}`);
  return text.startsWith('.') ? `*${text}` : `*.${text}`;
}

/** Patterns with the same path filter make one condition, so that a long list of names is one look-up. */
function anyOf(criteria: readonly { pattern: string; path: string }[]): Condition {
  const byPath = new Map<string, TextPattern[]>();
  for (const { pattern, path } of criteria) {
    if (!byPath.has(path)) byPath.set(path, []);
    byPath.get(path)?.push({ kind: pattern.includes('*') ? 'stars' : 'exact', text: pattern, caseSensitive: false });
  }
  const groups = [...byPath].map(([path, patterns]): Condition => {
    const name: Condition = { type: 'text', field: 'name', patterns };
    return path === '' ? name : { type: 'all', of: [name, matches('rootedPath', 'contains', path)] };
  });
  return { type: 'any', of: groups };
}

function readSet(set: Element, skippedByDefault: Condition | undefined, warn: Warn): FileSet {
  const criteria = set.children.map((element) => {
    const caution = (problem: string): void =>
      warn({ message: escapeText(`${element.place}: ${problem}`), damage: false });
    const path = (element.attributes.pathFilter ?? '').replaceAll('\\', '/');
    if (/\*|^[a-z]:\//i.test(path))
      caution(`pathFilter is plain text within a volume, so ${quoted(path)} is unlikely to match`);
    return { pattern: patternOf(element, caution), path, type: typeOf(element) };
  });
  const skipped = skippedBy(set) ?? skippedByDefault;
  const conditionOf = (otherType: string): Condition => {
    const found = anyOf(criteria.filter(({ type }) => type !== otherType));
    return skipped === undefined ? found : { type: 'all', of: [found, { type: 'not', of: skipped }] };
  };
  const name = set.attributes.name?.trim() || null;
  if (name !== null && name.length > RULE_NAME_LENGTH) refuse(set, `a name has at most ${RULE_NAME_LENGTH} characters`);
  return {
    name,
    description: set.attributes.description?.trim() || null,
    place: set.place,
    when: conditionOf('dir'),
    whenDirectory: criteria.some(({ type }) => type !== 'file') ? conditionOf('file') : null,
  };
}

export function readInterestingFiles(text: string, file: string, warn: Warn): FileSet[] {
  if (!text.trimStart().startsWith('<')) {
    refuse(
      { place: `${file}:1` },
      `expected XML with <${ROOT}>; YAML and JSON go with --rules, and .sort files with -c`,
    );
  }
  const root = parse(text, file);
  const skipped = skippedBy(root);
  return root.children.map((set) => readSet(set, skipped, warn));
}

/** Names must differ by more than case, since each set has a report and a folder of its own. */
export function rulesOfSets(sets: readonly FileSet[]): CaseRule[] {
  const places = new Map<string, string>();
  for (const { name, place } of sets) {
    if (name === null) continue;
    const earlier = places.get(name.toLowerCase());
    if (earlier !== undefined) refuse({ place }, `the set at ${earlier} is named ${quoted(name)} too; rename one`);
    places.set(name.toLowerCase(), place);
  }
  let unnamed = 0;
  const freshName = (): string => {
    do unnamed++;
    while (places.has(`unnamed_${unnamed}`));
    return `Unnamed_${unnamed}`;
  };
  return sets.map((set) => {
    const name = set.name ?? freshName();
    return { ...set, name, isSet: true, actions: [{ type: 'tag', tag: name }], stop: false, dateOrder: [], shown: [] };
  });
}
