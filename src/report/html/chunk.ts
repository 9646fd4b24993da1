/**
 * Up to a few thousand files of a list, as the two scripts that a page loads. All text is escaped for display here, so
 * nothing after this point handles a raw name. share/scripts/file-view.cjs reads what this writes.
 */
import { escapeText, jsonLine } from '../../base/escape.js';
import type { FileRecord } from '../../record/record.js';
import { ruleDetails } from './rule-details.js';
import { savedLink } from './saved-links.js';

/** True where a thumbnail was made, else why there is none. */
export type Thumbnail = true | string;

/** What searching, sorting and a row need, by column. Values that recur are kept once, in `types` and `states`. */
export interface Columns {
  /** The line in files.jsonl, from 0. */
  number: number[];
  path: string[];
  address: string[];
  size: number[];
  /** Seconds since 1970. */
  modified: (number | null)[];
  link: string[];
  type: number[];
  types: string[];
  state: number[];
  states: object[];
}

/** One file, ready to join any number of chunks. */
export interface Entry {
  number: number;
  path: string;
  address: string;
  size: number;
  modified: number | null;
  link: string;
  type: string;
  /** JSON. */
  state: string;
  /** Tab-separated: what only a file's own details show, and so is loaded on demand. */
  details: string;
}

function shown(text: string | null | undefined): string | undefined {
  return text ? escapeText(text) : undefined;
}

function stateOf(record: FileRecord, thumbnail: Thumbnail | undefined): string {
  return JSON.stringify({
    volumeOffset: record.volumeOffset,
    fileSystem: record.fileSystem,
    deleted: record.deleted || undefined,
    origin: record.origin,
    integrity: record.integrity,
    note: shown(record.note),
    mime: shown(record.mime),
    category: record.category ?? undefined,
    skipped: record.skipped,
    mismatch: record.mismatch ? (record.mismatchSeverity ?? 'low') : undefined,
    extension: record.mismatch ? shown(record.extension) : undefined,
    expected: record.expectedExtensions?.map(escapeText),
    known: record.known ?? undefined,
    knownBy: record.knownBy?.map(escapeText),
    tags: record.tags.length > 0 ? record.tags.map(escapeText) : undefined,
    undecided: record.undecided?.map(({ rule, reason }) => escapeText(`Rule ${rule} is undecided: ${reason}`)),
    thumbnail,
  });
}

export function entryOf(record: FileRecord, number: number, thumbnail: Thumbnail | undefined): Entry {
  const { times } = record;
  const path = escapeText(record.path);
  const address = escapeText(record.address);
  const milliseconds = times.modified === null ? Number.NaN : Date.parse(times.modified);
  const details = [
    record.md5,
    record.sha1,
    record.sha256,
    times.modified,
    times.accessed,
    times.changed,
    times.created,
    shown(record.savedAs),
    shown(record.linkTarget),
    // The tag list needs the exact values.
    path === record.path && address === record.address ? '' : jsonLine([record.address, record.path]),
  ];
  if (record.exports !== undefined || record.hits !== undefined) details.push(JSON.stringify(ruleDetails(record)));
  return {
    number,
    path,
    address,
    size: record.size,
    modified: Number.isNaN(milliseconds) ? null : Math.floor(milliseconds / 1000),
    link: savedLink(record),
    type: shown(record.description) ?? '',
    state: stateOf(record, thumbnail),
    details: details.join('\t'),
  };
}

function dictionary(values: string[]): { indexes: number[]; distinct: string[] } {
  const seen = new Map<string, number>();
  const indexes = values.map((value) => seen.get(value) ?? seen.set(value, seen.size).size - 1);
  return { indexes, distinct: [...seen.keys()] };
}

export function columnsOf(entries: readonly Entry[]): Columns {
  const types = dictionary(entries.map(({ type }) => type));
  const states = dictionary(entries.map(({ state }) => state));
  return {
    number: entries.map(({ number }) => number),
    path: entries.map(({ path }) => path),
    address: entries.map(({ address }) => address),
    size: entries.map(({ size }) => size),
    modified: entries.map(({ modified }) => modified),
    link: entries.map(({ link }) => link),
    type: types.indexes,
    types: types.distinct,
    state: states.indexes,
    states: states.distinct.map((state) => JSON.parse(state)),
  };
}

const SCRIPT_START = "sorterData('";
const SCRIPT_END = "');\n";

/** A page opened from disk may not fetch, but it may load a script. JSON in a string loads twice as fast as a literal. */
export function dataScript(value: unknown): string {
  return SCRIPT_START + JSON.stringify(value).replace(/['\\]/g, '\\$&') + SCRIPT_END;
}

export function parseDataScript<Value>(script: string): Value {
  return JSON.parse(script.slice(SCRIPT_START.length, -SCRIPT_END.length).replace(/\\(['\\])/g, '$1'));
}
