/** Reads back what a run wrote, which may have been cut short or edited, and removes parts of it safely. */
import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readSync,
  rmdirSync,
  rmSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate } from 'node:timers/promises';
import { systemError } from '../base/errors.js';
import type { FileRecord } from '../record/record.js';
import { EXPORTS_FILE, PARTIAL, RECORDS_FILE } from './names.js';
import { writing } from './report-file.js';
import type { ReportLengths } from './report-set.js';

const BLOCK_BYTES = 256 * 1024;
const REMOVALS_AT_ONCE = 256;

/** Lets timers and signals be heard in the middle of a long job. */
export async function pause(signal: AbortSignal | undefined): Promise<void> {
  await setImmediate();
  signal?.throwIfAborted();
}

/** Where a report is now, whether or not it has got its name. */
export function reportPath(directory: string, name: string): string {
  const path = join(directory, name);
  return existsSync(path + PARTIAL) ? path + PARTIAL : path;
}

/** The whole lines between two offsets of a file, in lots. A missing file has none. */
export function* lineLots(path: string, start = 0, end = Number.POSITIVE_INFINITY): Generator<string[]> {
  if (!existsSync(path)) return;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    const decoder = new StringDecoder();
    let rest = '';
    for (let position = start; position < end; ) {
      const count = readSync(file, buffer, 0, Math.min(buffer.length, end - position), position);
      if (count === 0) return;
      position += count;
      const lines = (rest + decoder.write(buffer.subarray(0, count))).split('\n');
      rest = lines.pop() ?? '';
      yield lines;
    }
  } catch (error) {
    throw systemError('output', `read ${path}`, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** The same for files.jsonl. A line that is no record is left out. */
export function* recordLots(path: string, start?: number, end?: number): Generator<FileRecord[]> {
  for (const lines of lineLots(path, start, end)) {
    yield (parsed(lines) as (FileRecord | null)[]).filter((record) => typeof record?.path === 'string') as FileRecord[];
  }
}

function parsed(lines: readonly string[]): unknown[] {
  return lines.map((line) => {
    try {
      return JSON.parse(line);
    } catch {
      // What a power cut left.
      return null;
    }
  });
}

/**
 * What a run made beside its reports, between two sets of their lengths: saved files, then exports. The paths are under
 * the directory, and a folder's ends in a slash.
 */
export function* madeFileLots(directory: string, from: ReportLengths = {}, to?: ReportLengths): Generator<string[]> {
  const part = (name: string) => [reportPath(directory, name), from[name] ?? 0, to && (to[name] ?? 0)] as const;
  for (const records of recordLots(...part(RECORDS_FILE))) yield records.flatMap(({ savedAs }) => savedAs ?? []);
  for (const lines of lineLots(...part(EXPORTS_FILE))) yield parsed(lines).filter((path) => typeof path === 'string');
}

export function* madeFiles(directory: string, from?: ReportLengths): Generator<string> {
  for (const paths of madeFileLots(directory, from)) yield* paths;
}

/** Links are not followed. */
export function* filesUnder(directory: string, folder: string): Generator<string> {
  if (lookInside(directory, folder)?.isDirectory() !== true) return;
  for (const entry of readdirSync(join(directory, folder), { withFileTypes: true })) {
    if (entry.isDirectory()) yield* filesUnder(directory, `${folder}/${entry.name}`);
    else yield `${folder}/${entry.name}`;
  }
}

/** The lists are only files, and may have been edited: no path in them leads out, by dots or by a link. */
export function lookInside(directory: string, path: string): Stats | undefined {
  const parts = String(path).split('/');
  if (parts.some((part) => part === '' || part === '.' || part === '..' || /[\\\0]/.test(part))) return undefined;
  for (let depth = 1; depth < parts.length; depth++) {
    const folder = join(directory, ...parts.slice(0, depth));
    if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  }
  return lstatSync(join(directory, path), { throwIfNoEntry: false });
}

/** Removes files in the order given, and then those folders, given with a slash or holding the files, that are empty. */
export async function removeFiles(
  directory: string,
  paths: Iterable<string>,
  signal?: AbortSignal,
  keeps?: ReadonlySet<string>,
): Promise<void> {
  const folders = new Set<string>();
  let count = 0;
  for (const path of paths) {
    if (++count % REMOVALS_AT_ONCE === 0) await pause(signal);
    if (keeps?.has(path)) continue;
    writing(join(directory, String(path)), () => {
      const name = String(path).replace(/\/$/, '');
      const stats = lookInside(directory, name);
      if (stats === undefined || stats.isDirectory() !== (name !== path)) return;
      if (stats.isDirectory()) folders.add(name);
      else rmSync(join(directory, name), { force: true });
      for (let folder = dirname(name); folder !== '.'; folder = dirname(folder)) folders.add(folder);
    });
  }
  for (const folder of [...folders].sort().reverse()) {
    if (keeps?.has(`${folder}/`)) continue;
    try {
      rmdirSync(join(directory, folder));
    } catch {
      // It holds something else.
    }
  }
}

export function removeFolder(directory: string, folder: string): void {
  writing(join(directory, folder), () => rmSync(join(directory, folder), { recursive: true, force: true }));
}
