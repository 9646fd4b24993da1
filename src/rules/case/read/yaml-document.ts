/** YAML, and so JSON, into nodes. Aliases are expanded here, against an allowance. */
import {
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type ParsedNode,
  Parser,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { DOCUMENT_DEPTH, DOCUMENT_TOKENS } from '../../../limits/case-rules.js';
import { Allowance, type Mapping, type Node, quoted, refuse } from './node.js';

const MERGE_KEY = '<<';
const CURLY_QUOTED = /^[\u2018\u201c\u201e].*[\u2019\u201c\u201d]$/;

/** A line's own text shows the usual slips better than the parser's state does. */
const SLIPS: [line: RegExp, fix: string][] = [
  [/^\s*```/, 'remove the lines of backticks'],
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
      Node: (_, node) => {
        const parsed = node as ParsedNode;
        if (isAlias(parsed)) this.targets.set(parsed, anchors.get(parsed.source));
        else if (parsed.anchor) anchors.set(parsed.anchor, parsed);
      },
    });
  }

  /** A mapping's value stands where its key does. */
  convert(node: ParsedNode | null, place: string, depth: number): Node {
    this.allowance.spend(place, depth, isScalar(node) ? node.source.length : 0);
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
    const written = typeof node.value === 'string' ? node.value : node.source;
    if (node.type === 'PLAIN' && CURLY_QUOTED.test(written))
      refuse({ place }, `${written.slice(0, 60)} has curly quotes; use straight ones`);
    // The line break that ends a block is no part of the pattern in it.
    const text = node.type?.startsWith('BLOCK') ? written.replace(/\n$/, '') : written;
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

/** Fed a token at a time, since left alone the parser takes up to a thousand times the file's size in memory. */
function* boundedTokens(text: string, lines: LineCounter, placeAt: (offset: number) => string): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // Beside the collections, the stack holds the document and the value that is being read.
    const isDeep = parser.stack.length > DOCUMENT_DEPTH + 2;
    if (!isDeep && ++count <= DOCUMENT_TOKENS) continue;
    const problem = isDeep
      ? `it is nested over ${DOCUMENT_DEPTH} deep`
      : `it has over ${DOCUMENT_TOKENS} words and signs`;
    refuse({ place: placeAt(parser.offset) }, `${problem}; is it the right file?`);
  }
  yield* parser.end();
}

function parse(text: string, file: string): Node | null {
  const lineCounter = new LineCounter();
  const end = text.trimEnd().length;
  const placeAt = (offset: number): string => `${file}:${lineCounter.linePos(Math.min(offset, end)).line}`;
  // The parser's own check of keys takes time by the square of their number.
  const composer = new Composer({ schema: 'core', uniqueKeys: false, resolveKnownTags: false });
  let top: ParsedNode | undefined;
  for (const { errors, warnings, contents } of composer.compose(
    boundedTokens(text, lineCounter, placeAt),
    true,
    text.length,
  )) {
    const error = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error !== undefined) {
      const start = text.lastIndexOf('\n', Math.max(0, error.pos[0] - 1)) + 1;
      refuseSyntax(error, placeAt(error.pos[0]), text.slice(start).split('\n', 1)[0]);
    }
    if (contents === null || contents.range[1] === contents.range[0]) continue;
    if (top !== undefined)
      refuse({ place: placeAt(contents.range[0]) }, 'a second document starts; remove the "---" above');
    top = contents;
  }
  return top === undefined ? null : new Converter(top, placeAt).convert(top, placeAt(top.range[0]), 0);
}

/** `text` has plain line feeds. Null where the file holds nothing. */
export function readYaml(text: string, file: string): Node | null {
  // The parser makes an error of every stray sign, and their stacks would take seconds and a gigabyte.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return parse(text, file);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
