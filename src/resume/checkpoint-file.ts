/** A checkpoint as it is stored. docs/interruptions.md describes the format. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SorterError, systemError } from '../base/errors.js';
import { PRODUCT } from '../base/version.js';
import { CHECKPOINT_FOLDER } from '../report/names.js';
import type { ReportLengths } from '../report/report-set.js';
import type { RunHistory } from '../report/run-file.js';
import type { SortState } from '../sort/pipeline.js';

const FORMAT = 'disk-sorter-checkpoint';
const FORMAT_VERSION = 1;

/** `latest` may cover bytes that are only in the system's cache. All that `synced` covers is on the disk. */
export type CheckpointKind = 'latest' | 'synced';

export interface Checkpoint {
  history: RunHistory;
  /** The cache that it was written through. */
  cache: string;
  reports: ReportLengths;
  sort: SortState;
}

export function checkpointPath(directory: string, kind: CheckpointKind): string {
  return join(directory, CHECKPOINT_FOLDER, `${kind}.json`);
}

function digestOf(json: string): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(json).digest('hex');
}

export function checkpointText(checkpoint: Checkpoint): string {
  const json = JSON.stringify(checkpoint);
  return `{"format":"${FORMAT}","version":${FORMAT_VERSION},"sha256":"${digestOf(json)}","checkpoint":${json}}\n`;
}

/** Undefined where there is none. */
export function readCheckpoint(directory: string, kind: CheckpointKind): Checkpoint | 'damaged' | undefined {
  const path = checkpointPath(directory, kind);
  if (!existsSync(path)) return undefined;
  let stored: { format?: string; version?: number; sha256?: string; checkpoint?: Checkpoint } | null;
  try {
    stored = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (error instanceof SyntaxError) return 'damaged';
    throw systemError('output', `read ${path}`, error);
  }
  if (stored?.format !== FORMAT) return 'damaged';
  if (stored.version !== FORMAT_VERSION) {
    const found = `${path} is of version ${stored.version}, expected ${FORMAT_VERSION}`;
    throw new SorterError('output', `${found}: resume with the ${PRODUCT} that wrote it`);
  }
  const { checkpoint, sha256 } = stored;
  return checkpoint !== undefined && digestOf(JSON.stringify(checkpoint)) === sha256 ? checkpoint : 'damaged';
}
