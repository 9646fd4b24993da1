/** A rule document, from a file or from objects, in which every value knows where it stands. */
import { SorterError } from '../../../base/errors.js';
import { escapeText } from '../../../base/escape.js';
import { DOCUMENT_CHARACTERS, DOCUMENT_DEPTH, DOCUMENT_VALUES } from '../../../limits/case-rules.js';
import { likelyFix } from './suggest.js';

export interface Scalar {
  kind: 'scalar';
  place: string;
  value: unknown;
  /** As it was written, so that `001` and `1e10` stay text where text is wanted. */
  text: string;
}

export interface List {
  kind: 'list';
  place: string;
  items: Node[];
}

export interface Mapping {
  kind: 'mapping';
  place: string;
  entries: Map<string, Node>;
}

export type Node = Scalar | List | Mapping;

const SHOWN_LENGTH = 60;

export function refuse({ place }: { place: string }, problem: string): never {
  throw new SorterError('rules', escapeText(`${place}: ${problem}`));
}

/** Gives a place to the refusal of something that knows none. */
export function at<Value>(node: { place: string }, subject: string, attempt: () => Value): Value {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof SorterError)) throw error;
    return refuse(node, `${subject}: ${error.message}`);
  }
}

export function quoted(text: string): string {
  return `"${text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text}"`;
}

function described(node: Node): string {
  if (node.kind !== 'scalar') return `a ${node.kind}`;
  if (typeof node.value === 'function') return 'a function';
  return node.value === null ? 'nothing' : quoted(node.text);
}

export function expect(node: Node, key: string, wanted: string): never {
  return refuse(node, `${key} takes ${wanted}, not ${described(node)}`);
}

export function textOf(node: Node, key: string): string {
  if (node.kind !== 'scalar' || node.value === null || typeof node.value === 'function') expect(node, key, 'text');
  if (node.value instanceof RegExp) expect(node, key, 'text');
  return node.text === '' ? refuse(node, `${key} is empty; give it a value, or leave it out`) : node.text;
}

export function isBoolean(node: Node): node is Scalar & { value: boolean } {
  return node.kind === 'scalar' && typeof node.value === 'boolean';
}

export function booleanOf(node: Node, key: string): boolean {
  if (isBoolean(node)) return node.value;
  // YAML 1.1 had these, and a variable from the command line is always text.
  if (node.kind === 'scalar' && /^(?:true|yes|on|false|no|off)$/i.test(node.text))
    return /^(?:t|y|on)/i.test(node.text);
  return expect(node, key, 'true or false');
}

export function wholeNumberOf(node: Node, key: string, least: number, most: number): number {
  const isNumber = node.kind === 'scalar' && /^[+-]?\d+(?:\.0)?$|^-?0x[\da-f]+$/i.test(node.text);
  const value = isNumber ? Number(node.text.replace(/^-/, '')) * (node.text[0] === '-' ? -1 : 1) : Number.NaN;
  if (value >= least && value <= most) return value;
  return expect(
    node,
    key,
    most === Number.MAX_SAFE_INTEGER ? 'a whole number' : `a whole number from ${least} to ${most}`,
  );
}

export function choiceOf<Choice extends string>(node: Node, key: string, choices: readonly Choice[]): Choice {
  const text = textOf(node, key);
  const choice = choices.find((one) => one === text.toLowerCase() || one === text);
  return choice ?? refuse(node, `${key} cannot be ${quoted(text)}; ${likelyFix(text, choices)}`);
}

/** One value stands for a list of one. */
export function itemsOf(node: Node): Node[] {
  return node.kind === 'list' ? node.items : [node];
}

export function someItemsOf(node: Node, key: string): Node[] {
  const items = itemsOf(node);
  return items.length > 0 ? items : refuse(node, `${key} is an empty list; give it a value, or leave it out`);
}

/** A mapping's entries, none of whose keys is unknown. `noun` is what a key is called in a refusal. */
export function entriesOf(node: Node, key: string, keys: readonly string[], noun = `key of ${key}`): Map<string, Node> {
  if (node.kind !== 'mapping') expect(node, key, `a mapping, such as {${keys[0]}: …}`);
  for (const [name, value] of node.entries) {
    if (!keys.includes(name)) refuse(value, `${quoted(name)} is no ${noun}; ${likelyFix(name, keys)}`);
  }
  return node.entries;
}

export function required(node: Node, entries: Map<string, Node>, key: string, owner: string): Node {
  return entries.get(key) ?? refuse(node, `${owner} needs "${key}"`);
}

/** As data for templates. A number that would print otherwise than it was written, such as 007, stays text. */
export function plainValue(node: Node): unknown {
  if (node.kind === 'list') return node.items.map(plainValue);
  if (node.kind === 'mapping')
    return Object.fromEntries([...node.entries].map(([key, value]) => [key, plainValue(value)]));
  if (node.value === null || typeof node.value === 'boolean') return node.value;
  return typeof node.value === 'number' && String(node.value) === node.text ? node.value : textOrEmpty(node);
}

function textOrEmpty(node: Scalar): string {
  return node.text === '' ? '' : textOf(node, 'a variable');
}

/** Counts a document as it is built, so that aliases, variables and shared objects cannot multiply without end. */
export class Allowance {
  private values = 0;
  private characters = 0;

  spend(place: string, depth: number, characters = 0): void {
    this.characters += characters;
    if (depth > DOCUMENT_DEPTH) refuse({ place }, `it is nested over ${DOCUMENT_DEPTH} deep, or holds itself`);
    if (++this.values <= DOCUMENT_VALUES && this.characters <= DOCUMENT_CHARACTERS) return;
    const limit = this.values > DOCUMENT_VALUES ? `${DOCUMENT_VALUES} values` : `${DOCUMENT_CHARACTERS} characters`;
    refuse({ place }, `with what it repeats, it comes to over ${limit}; use fewer aliases, or a hash set for digests`);
  }
}

function scalarText(value: unknown): string {
  if (value instanceof RegExp) return value.source;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  return typeof value === 'function' ? '' : String(value);
}

/** A caller's own value. `placeOf` names a part of it from the whole's place and the step to it. */
export function nodeOf(
  value: unknown,
  place: string,
  allowance: Allowance,
  placeOf = (whole: string, step: string): string => whole + step,
): Node {
  const convert = (item: unknown, where: string, depth: number): Node => {
    allowance.spend(where, depth, typeof item === 'string' ? item.length : 0);
    if (Array.isArray(item)) {
      const items = Array.from(item, (part, index) => convert(part, placeOf(where, `[${index}]`), depth + 1));
      return { kind: 'list', place: where, items };
    }
    if (typeof item !== 'object' || item === null || item instanceof RegExp || item instanceof Date) {
      return { kind: 'scalar', place: where, value: item ?? null, text: scalarText(item) };
    }
    // Its entries would be passed over, and an empty condition holds for every file.
    if (Symbol.iterator in item || 'then' in item) refuse({ place: where }, 'expected a plain object or an array');
    const entries = new Map<string, Node>();
    for (const [key, part] of Object.entries(item)) {
      // Deeper down it is refused: left out, it would let the condition hold for more files than was meant.
      if (part !== undefined || depth > 0) entries.set(key, convert(part, placeOf(where, `.${key}`), depth + 1));
    }
    return { kind: 'mapping', place: where, entries };
  };
  return convert(value, place, 0);
}
