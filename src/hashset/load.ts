import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { ALGORITHMS, type Algorithm } from '../base/digests.js';
import { SorterError } from '../base/errors.js';
import {
  ALWAYS_VERIFIED_INDEX_BYTES,
  MAX_MEMORY_TABLE_BYTES,
  RUN_BYTES,
  SMALL_SOURCE_BYTES,
} from '../limits/hashset.js';
import { indexPathOf } from './index-location.js';
import { type HashSource, hashSetError, type SourceFacts } from './model.js';
import { RunCollector } from './table/collector.js';
import { IndexReader, type LoadedIndex, loadIndex, UnusableIndex } from './table/index-reader.js';
import { IndexWriter } from './table/index-writer.js';
import type { Run } from './table/records.js';

/** The share of a build's progress that the scan takes. The merge has the rest. */
const SCAN_SHARE = 0.75;

export interface LoadRequest {
  path: string;
  wanted: Algorithm;
  indexDirectory?: string;
  mayWrite: boolean;
  /** Build an index now, however small the set and whatever index it has. */
  forceIndex?: boolean;
  /** Smaller bounds than the usual, so that tests can reach them. */
  bounds?: { runBytes?: number; memoryBytes?: number };
}

export interface LoadHooks {
  warn(message: string): void;
  /** Throws to stop the work. */
  progress(done: number, total: number): void;
}

/** A set's hashes, ready for searching. It can be sent to other threads, which then share its memory. */
export interface LoadedTable {
  stamp: string;
  facts: SourceFacts;
  hashes: number;
  algorithms: Algorithm[];
  runs: Run[];
  index: LoadedIndex | null;
  /** True where the source itself must be searched too. */
  inPlace: boolean;
}

function shellWord(word: string): string {
  return /^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function tooLargeForMemory(source: HashSource, request: LoadRequest, limit: number): SorterError {
  const place = request.indexDirectory === undefined ? '' : ` --index-dir ${shellWord(request.indexDirectory)}`;
  const type = source.variant === 'all' || source.variant === 'sha256' ? 'auto' : `nsrl-${source.variant}`;
  return new SorterError(
    'limit',
    `hash set ${source.path} needs over ${limit / 2 ** 20} MiB of memory, and this run writes no index. ` +
      `Build one with: sorter hfind -i ${type}${place} ${shellWord(source.path)}`,
  );
}

function scanRuns(
  source: HashSource,
  request: LoadRequest,
  advance: (done: number) => void,
  onRun: (run: Run) => void,
): Pick<LoadedTable, 'stamp' | 'facts' | 'hashes'> {
  const stamp = source.stamp();
  let hashes = 0;
  const collector = new RunCollector(source.size, request.bounds?.runBytes ?? RUN_BYTES, (run) => {
    hashes += run.words.length / run.width;
    onRun(run);
  });
  const facts = source.scan(collector, advance);
  collector.finish();
  if (source.stamp() !== stamp) throw hashSetError(`hash set ${source.path} changed while it was being read`);
  if (hashes === 0 && source.inPlace === undefined) {
    const cause = facts.problems.length > 0 ? ` (${facts.problems[0]})` : '';
    throw hashSetError(`hash set ${source.path} holds no MD5, SHA-1 or SHA-256 hashes${cause}`);
  }
  return { stamp, facts, hashes };
}

function coverage(source: HashSource, parts: { algorithm: Algorithm }[]): Pick<LoadedTable, 'algorithms' | 'inPlace'> {
  const present = [source.inPlace, ...parts].map((part) => part?.algorithm);
  return { algorithms: ALGORITHMS.filter((name) => present.includes(name)), inPlace: source.inPlace !== undefined };
}

function readIntoMemory(source: HashSource, request: LoadRequest, hooks: LoadHooks): LoadedTable {
  const limit = request.bounds?.memoryBytes ?? MAX_MEMORY_TABLE_BYTES;
  const runs: Run[] = [];
  let bytes = 0;
  const keep = (run: Run): void => {
    bytes += run.words.byteLength;
    if (bytes > limit) throw tooLargeForMemory(source, request, limit);
    const words = new Int32Array(new SharedArrayBuffer(run.words.byteLength));
    words.set(run.words);
    runs.push({ ...run, words });
  };
  const scanned = scanRuns(source, request, (done) => hooks.progress(done, source.size), keep);
  return { ...scanned, ...coverage(source, runs), runs, index: null };
}

function tableOf(source: HashSource, index: LoadedIndex): LoadedTable {
  const { stamp, facts, hashes, sections } = index.metadata;
  return { stamp, facts, hashes, ...coverage(source, sections), runs: [], index };
}

function buildIndex(source: HashSource, request: LoadRequest, hooks: LoadHooks, path: string): LoadedTable {
  const report = (share: number): void => hooks.progress(Math.floor(source.size * share), source.size);
  const writer = new IndexWriter(path);
  try {
    const advance = (done: number): void => report((done / source.size) * SCAN_SHARE);
    const scanned = scanRuns(source, request, advance, (run) => writer.addRun(run));
    let merged = 0;
    // NSRL repeats a hash for every package that has the file.
    writer.publish({ source: resolve(source.path), ...scanned }, source.variant !== 'all', (records) => {
      merged += records;
      report(SCAN_SHARE + (merged / scanned.hashes) * (1 - SCAN_SHARE));
    });
  } finally {
    writer.close();
  }
  try {
    return tableOf(source, loadIndex(path));
  } catch (error) {
    throw error instanceof UnusableIndex ? new SorterError('output', `new index ${path} ${error.message}`) : error;
  }
}

function needsVerifying(index: LoadedIndex): boolean {
  return !index.isSealed || index.bytes <= ALWAYS_VERIFIED_INDEX_BYTES;
}

/** The set's index, where it can be used with no further work. */
export function readyIndex(source: HashSource, request: LoadRequest): LoadedTable | null {
  try {
    const index = loadIndex(indexPathOf(source, request.indexDirectory));
    return !needsVerifying(index) && index.metadata.stamp === source.stamp() ? tableOf(source, index) : null;
  } catch (error) {
    if (error instanceof UnusableIndex) return null;
    throw error;
  }
}

function useIndex(source: HashSource, path: string, hooks: LoadHooks, distrust: boolean): LoadedTable {
  const index = loadIndex(path);
  if (index.metadata.stamp !== source.stamp()) throw new UnusableIndex('is out of date');
  if (distrust || needsVerifying(index)) {
    const reader = new IndexReader(index);
    try {
      reader.verify((done) => hooks.progress(done, index.bytes));
    } finally {
      reader.close();
    }
  }
  return tableOf(source, index);
}

/** Uses the set's index, builds one, or reads the set into memory. `distrust` checks an index whole in any case. */
export function loadTable(source: HashSource, request: LoadRequest, hooks: LoadHooks, distrust = false): LoadedTable {
  if (request.forceIndex && !source.indexable) throw hashSetError(`cannot index ${source.path}: it is not a file`);
  if (!source.indexable) return readIntoMemory(source, request, hooks);
  const path = indexPathOf(source, request.indexDirectory);
  const hasIndex = existsSync(path);
  if (source.inPlace !== undefined && !hasIndex) {
    // Only the rows that its own index cannot find are left to hold, and there are seldom any.
    try {
      return readIntoMemory(source, request, hooks);
    } catch (error) {
      if (!(error instanceof SorterError && error.code === 'limit' && request.mayWrite)) throw error;
      return buildIndex(source, request, hooks, path);
    }
  }
  if (request.forceIndex) return buildIndex(source, request, hooks, path);
  if (hasIndex) {
    try {
      return useIndex(source, path, hooks, distrust);
    } catch (error) {
      if (!(error instanceof UnusableIndex)) throw error;
      const remedy = request.mayWrite ? 'building it again' : 'reading the set itself';
      hooks.warn(`the index ${path} of hash set ${source.path} ${error.message}: ${remedy}`);
    }
  }
  if (request.mayWrite && (hasIndex || source.size > SMALL_SOURCE_BYTES)) {
    try {
      return buildIndex(source, request, hooks, path);
    } catch (error) {
      if (!(error instanceof SorterError && error.code === 'output')) throw error;
      hooks.warn(`${error.message}; reading ${source.path} into memory (--index-dir chooses another place)`);
    }
  }
  return readIntoMemory(source, request, hooks);
}
