/** A rule's `when`. */
import { ALGORITHMS } from '../../../base/digests.js';
import type { Condition, Range } from '../model.js';
import { bytesCondition, contentCondition, hashCondition } from './content-conditions.js';
import { kindOfMember, MEMBERS, TIMES } from './fields.js';
import {
  at,
  booleanOf,
  choiceOf,
  entriesOf,
  expect,
  isBoolean,
  itemsOf,
  type Node,
  quoted,
  refuse,
  required,
  someItemsOf,
  textOf,
} from './node.js';
import { decimalOf, metresOf, numberRange, sizeRange, timeRange } from './quantities.js';
import type { Scope } from './scope.js';
import { textCondition } from './text-conditions.js';

type Read = (node: Node, key: string, scope: Scope) => Condition;

const ORIGINS = ['directory', 'orphan', 'journal', 'carved', 'container'];
const INTEGRITIES = ['intact', 'guessed', 'overwritten', 'truncated', 'encrypted', 'absent', 'unreadable'];
const NEEDS = ['exif', 'gps', 'audio', 'dateTaken', 'download', 'duplicateOf', ...ALGORITHMS];

function flag(node: Node, field: string): Condition {
  const present: Condition = { type: 'present', field };
  return booleanOf(node, field) ? present : { type: 'not', of: present };
}

/** `true` asks that the file have one, and `false` that it have none. */
function orFlag(read: Read): Read {
  return (node, key, scope) => (isBoolean(node) ? flag(node, key) : read(node, key, scope));
}

function oneOf(field: string, texts: string[]): Condition {
  return { type: 'text', field, patterns: texts.map((text) => ({ kind: 'exact', text, caseSensitive: false })) };
}

function choice(choices: readonly string[]): Read {
  return (node, key) =>
    oneOf(
      key,
      someItemsOf(node, key).map((item) => choiceOf(item, key, choices)),
    );
}

function ranges(type: 'number' | 'time', example: string, parse: (text: string, scope: Scope) => Range): Read {
  return (node, field, scope) => {
    const read = someItemsOf(node, field).map((item) => {
      if (item.kind !== 'scalar') expect(item, field, `text such as ${example}`);
      // Without quotes, YAML takes "> 2" for the start of a block of text.
      if (item.text === '' && item.value !== null)
        refuse(item, `${field} is empty; put a comparison in quotes, as in ${example}`);
      const text = textOf(item, field).replace(/\s+/g, ' ').trim();
      return { text, range: at(item, field, () => parse(text, scope)) };
    });
    const [low, high] = [/^[>\u2265]/, /^[<\u2264]/].map((sign) => read.find(({ text }) => sign.test(text)));
    if (low && high && low.range.from < high.range.to && high.range.from < low.range.to) {
      const both = `${quoted(low.text)} and ${quoted(high.text)}`;
      refuse(node, `one value of a list is enough, so ${both} set no bound; write LOW..HIGH, or put them under "all"`);
    }
    return { type, field, ranges: read.map(({ range }) => range) };
  };
}

const size = ranges('number', '"> 2 MB" or "1 KiB..5 MiB"', sizeRange);
const number = orFlag(ranges('number', '"> 100" or "100..400"', numberRange));
const time = orFlag(
  ranges('time', '"2024-03", ">= 2024-03-15" or "< 30 days"', (text, scope) => timeRange(text, scope.reference)),
);
const text = orFlag(textCondition);

function near(node: Node, entries: Map<string, Node>): Condition {
  const point = required(node, entries, 'near', 'within');
  const radius = required(node, entries, 'within', 'near');
  const [latitude, longitude, more] = itemsOf(point).map((item) =>
    at(item, 'near', () => decimalOf(textOf(item, 'near'))),
  );
  if (more !== undefined || !(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) {
    refuse(point, 'near takes the latitude and then the longitude in degrees, as in [48.858, 2.294]');
  }
  const within = textOf(radius, 'within');
  return {
    type: 'near',
    field: 'gps',
    circle: { latitude, longitude, metres: at(radius, 'within', () => metresOf(within)) },
  };
}

const members = orFlag((node, fact, scope) => {
  const names = MEMBERS.get(fact) ?? [];
  if (node.kind !== 'mapping')
    expect(node, fact, `true, false or a mapping such as {${fact === 'exif' ? 'Model' : names[0]}: …}`);
  const entries = entriesOf(node, fact, fact === 'gps' ? [...names, 'near', 'within'] : names);
  const parts = [...entries]
    .filter(([name]) => names.includes(name))
    .map(([name, value]) => ({ number, time, text })[kindOfMember(name)](value, `${fact}.${name}`, scope));
  if (entries.has('near') || entries.has('within')) parts.push(near(node, entries));
  return parts.length > 0 ? { type: 'all', of: parts } : { type: 'present', field: fact };
});

function noted(what: 'category' | 'mismatch' | 'known', read: Read): Read {
  return (node, key, scope) => {
    scope.uses.push({ what, node });
    return read(node, key, scope);
  };
}

function category(node: Node, key: string, scope: Scope): Condition {
  const items = someItemsOf(node, key);
  for (const item of items) scope.categoriesAsked.push(item);
  return oneOf(
    key,
    items.map((item) => textOf(item, key)),
  );
}

/** A mapping under `any` stands for a list of its entries: that is what one who writes it means. */
function partsOf(node: Node, key: string, scope: Scope): Condition[] {
  if (node.kind !== 'mapping' || key !== 'any')
    return someItemsOf(node, key).map((item) => readCondition(item, key, scope));
  return entryConditions(node, key, scope);
}

const READERS: ReadonlyMap<string, Read> = new Map<string, Read>([
  ['name', textCondition],
  ['path', textCondition],
  ['extension', text],
  ['mime', textCondition],
  ['description', textCondition],
  ['category', noted('category', orFlag(category))],
  ['tag', text],
  ['nameTags', text],
  ['size', size],
  ['empty', flag],
  ...[...TIMES, 'dateTaken'].map((key): [string, Read] => [key, time]),
  ['deleted', flag],
  ['origin', choice(ORIGINS)],
  ['integrity', choice(INTEGRITIES)],
  ['mismatch', noted('mismatch', flag)],
  ['known', noted('known', orFlag(choice(['alert', 'exclude', 'nsrl'])))],
  ['hash', hashCondition],
  ['duplicate', flag],
  ['bytes', (node, _, scope) => bytesCondition(node, scope)],
  ['content', (node, _, scope) => contentCondition(node, scope)],
  ...['exif', 'gps', 'audio', 'download'].map((key): [string, Read] => [key, members]),
  ['all', (node, key, scope) => ({ type: 'all', of: partsOf(node, key, scope) })],
  ['any', (node, key, scope) => ({ type: 'any', of: partsOf(node, key, scope) })],
  ['not', (node, key, scope) => ({ type: 'not', of: { type: 'any', of: partsOf(node, key, scope) } })],
]);

export const CONDITION_KEYS: readonly string[] = [...READERS.keys()];

function functionCondition(node: Node, needs: Node | undefined, scope: Scope): Condition {
  if (node.kind !== 'scalar' || typeof node.value !== 'function')
    expect(node, 'test', 'a function, which only the library can give');
  const index = scope.functions.push(node.value as Scope['functions'][number]) - 1;
  return {
    type: 'function',
    index,
    needs: needs === undefined ? [] : itemsOf(needs).map((item) => choiceOf(item, 'needs', NEEDS)),
  };
}

function entryConditions(node: Node, key: string, scope: Scope): Condition[] {
  const takesTest = node.kind === 'mapping' && node.entries.has('test');
  const entries = entriesOf(node, key, takesTest ? [...CONDITION_KEYS, 'test', 'needs'] : CONDITION_KEYS, 'condition');
  if (entries.size === 0 && key !== 'when')
    refuse(node, `${key} holds an empty condition; give it one, or leave it out`);
  return [...entries].flatMap(([name, value]) => {
    if (name === 'test') return [functionCondition(value, entries.get('needs'), scope)];
    return READERS.get(name)?.(value, name, scope) ?? [];
  });
}

/** Every entry of a mapping must hold, and so must every item of a list. */
export function readCondition(node: Node, key: string, scope: Scope): Condition {
  if (node.kind === 'list') return { type: 'all', of: partsOf(node, key, scope) };
  if (node.kind === 'scalar' && typeof node.value === 'function') return functionCondition(node, undefined, scope);
  return { type: 'all', of: entryConditions(node, key, scope) };
}
