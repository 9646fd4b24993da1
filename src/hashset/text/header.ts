import type { Algorithm } from '../../base/digests.js';
import { MAX_HEADER_COLUMNS } from '../../limits/hashset.js';
import type { HashSetFormat } from '../model.js';
import { DELIMITERS, resemblesHash, splitCells, unwrap } from './cells.js';

/** What a column holds: hashes of a named algorithm or of any, part of a file's name, or nothing of interest. */
export type Column = Algorithm | 'hash' | 'name' | 'directory' | null;

export interface Header {
  format: HashSetFormat;
  delimiter: string;
  columns: Column[];
  /** False where a heading only mentions an algorithm, as a title with a comma in it may. */
  exact: boolean;
}

const FILLER = /file|content|hash(es)?|value|checksum|sum|digest|hex/g;
const ANY_HASH = /^(file|content)?(hash(es)?|checksum|digest)(value|code)?$/;
const ALGORITHM = /md5|sha2?256|sha1(?!\d)/;
const ABOUT_A_HASH = /parent|container|match|verif|status|valid|type|count|date|known|url|link|name|path/;
const NAME = /^(file|(file|item|original)?name|(file|full)?path)$/;
const HASHDEEP_PREFIX = '%%%% ';

function algorithmIn(heading: string): Algorithm | null {
  const found = ALGORITHM.exec(heading)?.[0];
  if (found === undefined || ABOUT_A_HASH.test(heading)) return null;
  return found === 'md5' || found === 'sha1' ? found : 'sha256';
}

function columnOf(heading: string): Column {
  if (ANY_HASH.test(heading)) return 'hash';
  if (NAME.test(heading)) return 'name';
  return heading === 'directory' ? 'directory' : algorithmIn(heading);
}

function formatOf(line: string, headings: string[]): HashSetFormat {
  if (line.startsWith(HASHDEEP_PREFIX)) return 'hashdeep';
  if (headings.includes('hashsetid')) return 'hashkeeper';
  return headings[0] === 'sha1' && headings.includes('productcode') ? 'nsrl-legacy' : 'csv';
}

export function holdsHashes(column: Column): column is Algorithm | 'hash' {
  return column !== null && column !== 'name' && column !== 'directory';
}

function headerWith(line: string, delimiter: string): Header | null {
  const { values } = splitCells(line.replace(/^(%%%%|#+) ?/, ''), delimiter);
  if (values.length < 2 || values.length > MAX_HEADER_COLUMNS) return null;
  if (values.some((value) => resemblesHash(unwrap(value)) || /^\s*\d+\s*$/.test(value))) return null;
  const headings = values.map((value) => value.toLowerCase().replace(/[^a-z0-9]/g, ''));
  const columns = headings.map(columnOf);
  const hashHeadings = headings.filter((_, at) => holdsHashes(columns[at]));
  if (hashHeadings.length === 0) return null;
  const exact =
    headings.filter(Boolean).length > 1 &&
    hashHeadings.some((heading) => heading.replace(ALGORITHM, '').replace(FILLER, '') === '');
  return { format: formatOf(line, headings), delimiter, columns, exact };
}

/** Reads a line as a row of headings, of which one at least names a hash. Some feeds put theirs in a comment. */
export function parseHeader(line: string): Header | null {
  if (!/md.?5|sha|hash|checksum|digest/i.test(line)) return null;
  const headers = DELIMITERS.map((delimiter) => headerWith(line, delimiter)).filter((header) => header !== null);
  return headers.sort((a, b) => b.columns.length - a.columns.length)[0] ?? null;
}

/** True for the heading of a list with one column. */
export function isHashHeading(line: string): boolean {
  const heading = line.toLowerCase().replace(/[^a-z0-9]/g, '');
  return heading !== '' && heading.replace(ALGORITHM, '').replace(FILLER, '') === '' && !NAME.test(heading);
}
