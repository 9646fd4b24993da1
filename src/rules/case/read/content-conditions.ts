/** Conditions on a file's bytes: `content`, `bytes` and `hash`. */
import type { Algorithm } from '../../../base/digests.js';
import { type ContentQuery, compileContentPattern, SEARCH_ENCODINGS } from '../../../facts/content/pattern.js';
import { COMPARED_BYTES, REGEX_WEIGHT } from '../../../limits/case-rules.js';
import type { Condition } from '../model.js';
import {
  at,
  booleanOf,
  choiceOf,
  entriesOf,
  type Node,
  quoted,
  refuse,
  someItemsOf,
  textOf,
  wholeNumberOf,
} from './node.js';
import type { Scope } from './scope.js';
import { likelySlip } from './slips.js';
import { regexOf } from './text-conditions.js';

const ALGORITHM_OF_LENGTH: Readonly<Record<number, Algorithm>> = { 32: 'md5', 40: 'sha1', 64: 'sha256' };

type Manner = { caseSensitive: boolean } & Pick<ContentQuery, 'encodings'>;

function searchOf(node: Node, kind: ContentQuery['kind'], manner: Manner, scope: Scope): number {
  const { text, caseSensitive } =
    kind === 'regex' ? regexOf(node, kind, manner.caseSensitive) : { ...manner, text: textOf(node, 'content') };
  if (text.includes('\u00a0')) scope.caution(node, 'the text holds a no-break space, which finds no plain one');
  scope.charge(node, kind === 'regex' ? REGEX_WEIGHT : text.length);
  const query = { kind, source: text, ignoreCase: !caseSensitive, encodings: manner.encodings };
  for (const name of at(node, 'content', () => compileContentPattern(query)).groupNames) scope.groups.add(name);
  return scope.searches.numberOf(query);
}

function searchesOf(node: Node, scope: Scope): number[] {
  if (node.kind !== 'mapping') {
    const isRegex = node.kind === 'scalar' && node.value instanceof RegExp;
    if (!isRegex) scope.caution(node, likelySlip('content', textOf(node, 'content')));
    return [searchOf(node, isRegex ? 'regex' : 'text', { caseSensitive: false }, scope)];
  }
  const entries = entriesOf(node, 'content', ['text', 'regex', 'caseSensitive', 'encoding']);
  const [flag, encoding] = [entries.get('caseSensitive'), entries.get('encoding')];
  const names =
    encoding &&
    someItemsOf(encoding, 'encoding').map((item) => choiceOf(item, 'encoding', ['utf-16', ...SEARCH_ENCODINGS]));
  const manner = {
    caseSensitive: flag !== undefined && booleanOf(flag, 'caseSensitive'),
    encodings: names && SEARCH_ENCODINGS.filter((one) => names.some((name) => one.startsWith(name))),
  };
  if (entries.has('text') === entries.has('regex'))
    refuse(node, 'content takes either "text" or "regex"; for both, give it a list');
  const kind = entries.has('text') ? 'text' : 'regex';
  return someItemsOf(entries.get(kind) as Node, kind).map((item) => searchOf(item, kind, manner, scope));
}

export function contentCondition(node: Node, scope: Scope): Condition {
  const searches = someItemsOf(node, 'content').flatMap((item) => searchesOf(item, scope));
  return { type: 'search', field: 'content', searches: [...new Set(searches)] };
}

function hexBytes(node: Node): number[] {
  const text = textOf(node, 'hex');
  const digits = text.replace(/0x|\\x|[\s:]/gi, '');
  const pairs = digits.match(/[\da-f]{2}|\?\?/gi) ?? [];
  if (pairs.length === 0 || pairs.length * 2 !== digits.length) {
    refuse(
      node,
      `${quoted(text)} is not hexadecimal bytes; write two digits for each, or ?? for any, as in "ff d8 ?? e0"`,
    );
  }
  return pairs.map((pair) => (pair === '??' ? -1 : Number.parseInt(pair, 16)));
}

export function bytesCondition(node: Node, scope: Scope): Condition {
  const tests = someItemsOf(node, 'bytes').map((item): Condition => {
    const entries = entriesOf(item, 'bytes', ['hex', 'text', 'offset']);
    const [start, hex, text] = [entries.get('offset'), entries.get('hex'), entries.get('text')];
    if ((hex === undefined) === (text === undefined)) refuse(item, 'bytes takes either "hex" or "text"');
    const bytes = hex === undefined ? [...Buffer.from(textOf(text as Node, 'text'))] : hexBytes(hex);
    if (bytes.length > COMPARED_BYTES) refuse(item, `bytes compares at most ${COMPARED_BYTES}; use content`);
    const offset =
      start === undefined ? 0 : wholeNumberOf(start, 'offset', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
    if (offset < 0 && offset + bytes.length > 0)
      refuse(item, `${bytes.length} bytes at ${offset} run past the end; use offset -${bytes.length}`);
    return { type: 'present', field: `bytes:${scope.byteTests.numberOf({ offset, bytes })}` };
  });
  return { type: 'any', of: tests };
}

export function hashCondition(node: Node): Condition {
  const byAlgorithm = new Map<Algorithm, string[]>();
  for (const item of someItemsOf(node, 'hash')) {
    const digest = textOf(item, 'hash').trim().toLowerCase();
    const algorithm = /^[\da-f]+$/.test(digest) ? ALGORITHM_OF_LENGTH[digest.length] : undefined;
    if (algorithm === undefined) {
      refuse(
        item,
        `${quoted(digest)} is no MD5, SHA-1 or SHA-256; expected 32, 40 or 64 hexadecimal digits, found ${digest.length} characters`,
      );
    }
    if (!byAlgorithm.has(algorithm)) byAlgorithm.set(algorithm, []);
    byAlgorithm.get(algorithm)?.push(digest);
  }
  return { type: 'any', of: [...byAlgorithm].map(([field, digests]) => ({ type: 'digest', field, digests })) };
}
