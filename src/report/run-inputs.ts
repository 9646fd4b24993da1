/** Everything that decides a run's results, in a form that run.json keeps and --resume compares. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { systemError } from '../base/errors.js';
import { productVersion } from '../base/version.js';
import type { PreparedInputs } from '../sort/pipeline.js';
import type { Summary } from '../sort/summary.js';

const WHOLE_FILE_BYTES = 1 << 20;
const FILE_SAMPLES = 16;

/** They change how a run goes, but not what comes of it. */
const INCIDENTAL = new Set([
  ...['jobs', 'stallTimeout', 'indexDirectory', 'force', 'resume', 'commandLine'],
  ...['signal', 'onProgress', 'onWarning', 'onNotice', 'onEcho', 'onPlan'],
]);
const ON_BY_DEFAULT = new Set(['categories', 'extensionChecks', 'journal', 'unknownReport']);

/** A device has only its path here, and a pipe nothing that could be compared. */
export interface FileStamp {
  path: string;
  size?: number;
  modified?: string;
  /** Of a small file, or of blocks from all over a large one. */
  sha256?: string;
}

export interface RunInputs {
  version: string;
  engine: string;
  /** Those that are not at their default. */
  options: Record<string, unknown>;
  source: { name: string; size: number; sampleSha256: string; files: FileStamp[] };
  ruleFiles: FileStamp[];
  hashSets: FileStamp[];
  selectionSha256?: string;
}

function sha256(content: string | Uint8Array): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(content).digest('hex');
}

/** Functions and patterns count by their source. */
export function comparable(_key: string, value: unknown): unknown {
  if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value);
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

export function decisiveOptions(options: object): Record<string, unknown> {
  const isDefault = (name: string, value: unknown): boolean => {
    // With a selection, leaving `save` out means to save.
    if (name === 'save') return value === undefined || value === ('select' in options && options.select !== undefined);
    return value === undefined || value === ON_BY_DEFAULT.has(name) || (Array.isArray(value) && value.length === 0);
  };
  const entries = Object.entries(options).filter(([name, value]) => !INCIDENTAL.has(name) && !isDefault(name, value));
  return JSON.parse(JSON.stringify(Object.fromEntries(entries), comparable));
}

function reading<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw systemError('io', `read ${path}`, error);
  }
}

function evidenceStamp(path: string): FileStamp {
  const stats = reading(path, () => statSync(path));
  const modified = stats.mtime.toISOString();
  if (stats.isFile()) return { path, size: stats.size, modified };
  return stats.isDirectory() ? { path, modified } : { path };
}

function hashSetStamp(path: string): FileStamp {
  const { size, modified } = evidenceStamp(path);
  if (size === undefined) return { path };
  const isWhole = size <= WHOLE_FILE_BYTES;
  const bytes = Buffer.alloc(Math.min(size, WHOLE_FILE_BYTES));
  const [pieces, length] = isWhole ? [1, size] : [FILE_SAMPLES, WHOLE_FILE_BYTES / FILE_SAMPLES];
  reading(path, () => {
    const file = openSync(path, 'r');
    try {
      for (let piece = 0; piece < pieces; piece++) {
        readSync(file, bytes, piece * length, length, Math.floor(((size - length) * piece) / (FILE_SAMPLES - 1)));
      }
    } finally {
      closeSync(file);
    }
  });
  return { path, size, modified: isWhole ? undefined : modified, sha256: sha256(bytes) };
}

/** `evidence` is the files or the folder that hold the source. */
export function runInputs(
  options: object,
  { engine, source, ruleFiles }: Summary,
  { sourceSample, selection, hashSetFiles }: PreparedInputs,
  evidence: readonly string[],
): RunInputs {
  return {
    version: productVersion(),
    engine: `${engine.name} ${engine.version}`,
    options: decisiveOptions(options),
    source: {
      name: source.name,
      size: source.size,
      sampleSha256: sha256(sourceSample ?? ''),
      files: evidence.map(evidenceStamp),
    },
    ruleFiles,
    hashSets: hashSetFiles.map(hashSetStamp),
    selectionSha256: selection && sha256(JSON.stringify(selection)),
  };
}
