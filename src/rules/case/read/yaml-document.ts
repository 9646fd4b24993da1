/** YAML, and so JSON, into nodes. Aliases are expanded here, against an allowance. */
import {
  isAlias,
  isMap,
  isSeq,
  LineCounter,
  type ParsedNode,
  parseAllDocuments,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { DOCUMENT_DEPTH } from '../../../limits/case-rules.js';
import { Allowance, type Mapping, type Node, quoted, refuse } from './node.js';

const MERGE_KEY = '<<';

/** A line's own text shows the usual slips better than the parser's state does. */
const SLIPS: [line: RegExp, fix: string][] = [
  [/^ *\t/, 'indent with spaces, not tabs'],
  [/[\u201c\u201d\u2018\u2019]/, 'use straight quotes'],
  [/\u00a0/, 'replace the no-break spaces with plain ones'],
  [/[:,[-] +[*>|@%`]\S*/, 'put a value that starts with *, > or another sign in quotes'],
  [/^[^"']*\{\{/, 'put a template in quotes'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
];
const FIXES: Partial<Record<YAMLError['code'], string>> = {
  BAD_DQ_ESCAPE: 'use single quotes around backslashes, or in JSON write each twice',
  BAD_INDENT: 'check the indentation, and that each bracket above is closed',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put a value that holds ": " in quotes',
  MULTILINE_IMPLICIT_KEY: 'check for a missing colon, or a missing space after one',
  MISSING_CHAR: 'check the indentation, and for a missing colon, comma, quote or bracket',
};

function refuseSyntax({ code, message }: YAMLError, place: string, line: string): never {
  const slip = code === 'BAD_DQ_ESCAPE' ? undefined : SLIPS.find(([pattern]) => pattern.test(line.slice(0, 1000)));
  const fix = slip?.[1] ?? FIXES[code] ?? 'check the indentation and the quotes';
  if (code === 'RESOURCE_EXHAUSTION') refuse({ place }, `it is nested over ${DOCUMENT_DEPTH} deep`);
  return refuse({ place }, `${message[0].toLowerCase()}${message.slice(1, 200)}; ${fix}`);
}

class Converter {
  private readonly allowance = new Allowance();
  private readonly targets = new Map<unknown, ParsedNode | undefined>();

  constructor(
    top: ParsedNode,
    private readonly placeAt: (offset: number) => string,
  ) {
    const anchors = new Map<string, ParsedNode>();
    visit(top, {
      Node: (_, node, path) => {
        const parsed = node as ParsedNode;
        // Each mapping adds itself and a pair to the path.
        if (path.length > 2 * DOCUMENT_DEPTH) this.allowance.spend(placeAt(parsed.range[0]), path.length);
        if (isAlias(parsed)) this.targets.set(parsed, anchors.get(parsed.source));
        else if (parsed.anchor) anchors.set(parsed.anchor, parsed);
      },
    });
  }

  /** A mapping's value stands where its key does. */
  convert(node: ParsedNode | null, place: string, depth: number): Node {
    this.allowance.spend(place, depth);
    if (node === null) return { kind: 'scalar', place, value: null, text: '' };
    if (isAlias(node)) {
      const problem = `${quoted(`*${node.source}`)} names no anchor; put a pattern that starts with * in quotes`;
      return this.convert(this.targets.get(node) ?? refuse({ place }, problem), place, depth + 1);
    }
    if (isMap(node)) return this.mapping(node, place, depth);
    if (isSeq(node)) {
      const items = node.items.map((item) =>
        this.convert(item, item.range ? this.placeAt(item.range[0]) : place, depth + 1),
      );
      return { kind: 'list', place, items };
    }
    const text = typeof node.value === 'string' ? node.value : node.source;
    this.allowance.spend(place, depth, text.length);
    return { kind: 'scalar', place, value: node.value, text };
  }

  private mapping({ items }: YAMLMap.Parsed, place: string, depth: number): Mapping {
    const entries = new Map<string, Node>();
    const merged: Node[] = [];
    for (const pair of items) {
      const where = pair.key?.range ? this.placeAt(pair.key.range[0]) : place;
      const key = this.convert(pair.key, where, depth + 1);
      if (key.kind !== 'scalar') refuse(key, 'a key must be plain text; put a template such as "{{name}}" in quotes');
      const value = this.convert(pair.value, where, depth + 1);
      if (entries.has(key.text)) {
        refuse(key, `${quoted(key.text)} is given twice; give it a list, or put both under "all" or "any"`);
      }
      if (key.text !== MERGE_KEY) entries.set(key.text, value);
      else for (const source of value.kind === 'list' ? value.items : [value]) merged.push(source);
    }
    for (const source of merged) {
      if (source.kind !== 'mapping') refuse(source, `${MERGE_KEY} takes an alias of a mapping`);
      for (const [key, value] of source.entries) if (!entries.has(key)) entries.set(key, value);
    }
    return { kind: 'mapping', place, entries };
  }
}

/** `text` has plain line feeds. Null where the file holds nothing. */
export function readYaml(text: string, file: string): Node | null {
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): string =>
    `${file}:${lineCounter.linePos(Math.min(offset, text.trimEnd().length)).line}`;
  // The parser's own check of keys takes time by the square of their number.
  const options = {
    lineCounter,
    schema: 'core',
    prettyErrors: false,
    uniqueKeys: false,
    resolveKnownTags: false,
  } as const;
  const documents = parseAllDocuments(text, options);
  for (const { errors, warnings } of documents) {
    const error = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error === undefined) continue;
    const start = text.lastIndexOf('\n', Math.max(0, error.pos[0] - 1)) + 1;
    refuseSyntax(error, placeAt(error.pos[0]), text.slice(start).split('\n', 1)[0]);
  }
  const [top, second] = [...documents].flatMap(({ contents }) =>
    contents && contents.range[1] > contents.range[0] ? [contents] : [],
  );
  if (second !== undefined)
    refuse({ place: placeAt(second.range[0]) }, 'a second document starts; remove the "---" above');
  return top === undefined ? null : new Converter(top, placeAt).convert(top, placeAt(top.range[0]), 0);
}
