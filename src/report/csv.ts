import { stringify } from 'csv-stringify/sync';
import { escapeText, jsonLine } from '../base/escape.js';
import type { FileRecord } from '../record/record.js';

const ROW_END = '\r\n';
// A spreadsheet takes these for the start of a formula, some of them even after white space or in full width.
const FORMULA_START = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]/;
// Where Excel's separator is the semicolon, an unquoted one would start a new cell, which could be a formula.
const NEEDS_QUOTES = /[",;]/;
/** Text that is its own cell: printable ASCII with none of the above. */
const PLAIN = /^(?![ =+\-@])[ !#-+\--:<-~]*$/;
const KEPT_CELLS = 1024;
const KEPT_LENGTH = 512;

/** csv-stringify costs microseconds a call, and the cells that need it are mostly descriptions, which recur. */
const keptCells = new Map<string, string>();

function cell(value: string | null | undefined): string {
  if (!value) return '';
  return PLAIN.test(value) ? value : (keptCells.get(value) ?? awkwardCell(value));
}

function awkwardCell(value: string): string {
  const escaped = escapeText(value);
  const text = FORMULA_START.test(escaped) ? `'${escaped}` : escaped;
  const result = NEEDS_QUOTES.test(text) ? stringify([[text]], { quoted: true, eof: false }) : text;
  if (keptCells.size >= KEPT_CELLS) keptCells.clear();
  if (value.length <= KEPT_LENGTH) keptCells.set(value, result);
  return result;
}

// New columns go at the end, so that scripts which count them keep working.
const COLUMNS =
  'path,volumeOffset,fileSystem,address,size,deleted,origin,integrity,note,description,mime,category,skipped,extension,mismatch,' +
  'mismatchSeverity,expectedExtensions,md5,sha1,sha256,known,knownBy,tags,modified,accessed,changed,created,linkTarget,savedAs,' +
  'duplicateOf,undecided,hits,exports,runs';

/** What case rules add, as JSON. */
function ruleCells({ duplicateOf, undecided, hits, exports, runs }: FileRecord): string {
  if ((duplicateOf ?? undecided ?? hits ?? exports ?? runs) === undefined) return ',,,,';
  return [duplicateOf, undecided, hits, exports, runs].map((value) => cell(value && jsonLine(value))).join();
}

function rowOf(record: FileRecord): string {
  const { times } = record;
  return (
    `${cell(record.path)},${record.volumeOffset},${record.fileSystem},${cell(record.address)},${record.size},${record.deleted},` +
    `${record.origin},${record.integrity},${cell(record.note)},${cell(record.description)},${cell(record.mime)},` +
    `${cell(record.category)},${record.skipped ?? ''},${cell(record.extension)},${record.mismatch},` +
    `${record.mismatchSeverity ?? ''},${cell(record.expectedExtensions?.join(' '))},` +
    `${record.md5 ?? ''},${record.sha1 ?? ''},${record.sha256 ?? ''},` +
    `${record.known ?? ''},${cell(record.knownBy?.join(' | '))},${cell(record.tags.join(' | '))},` +
    `${times.modified ?? ''},${times.accessed ?? ''},${times.changed ?? ''},${times.created ?? ''},` +
    `${cell(record.linkTarget)},${cell(record.savedAs)},${ruleCells(record)}${ROW_END}`
  );
}

/** With a byte-order mark, without which Excel reads UTF-8 as a code page. */
export function csvHeader(): string {
  return `\ufeff${COLUMNS}${ROW_END}`;
}

export function csvRows(records: readonly FileRecord[]): string {
  let rows = '';
  for (const record of records) rows += rowOf(record);
  return rows;
}
