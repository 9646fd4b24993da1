/** Whether a run may write to a directory, and what it will write there. */
import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SorterError } from '../base/errors.js';
import { liesIn, realPath } from '../base/paths.js';
import {
  CHECKPOINT_FOLDER,
  LOCK_PREFIX,
  PARTIAL,
  RECORDS_FILE,
  REPLACED_RUN_FILE,
  RUN_FILE,
  SPOOL_FOLDER,
  SUMMARY_FILE,
} from './names.js';
import { inTheWay, writing } from './report-file.js';
import type { SavedFiles } from './saved-files.js';

export interface Outputs {
  /** The reports that a run wrote, or while it is under way may write. */
  reports: readonly string[];
  /** Folders that hold nothing but parts of reports. */
  folders: readonly string[];
}

export interface OutputPlan extends Outputs {
  /** Where files may be saved. */
  savedFolders: readonly string[];
}

/** `evidence` is the paths of the source. */
export function checkDestination(path: string, evidence: readonly string[]): void {
  if (path === '') throw new SorterError('usage', 'the output directory has an empty name');
  if (existsSync(path) && !statSync(path).isDirectory()) throw new SorterError('output', `${path} is not a directory`);
  const source = evidence.find((item) => liesIn(realPath(item), realPath(path)));
  if (source !== undefined) {
    throw new SorterError('usage', `${path} is inside the source, ${source}; nothing is written to evidence`);
  }
}

export function holdsEarlierRun(path: string): boolean {
  return [RUN_FILE, SUMMARY_FILE, REPLACED_RUN_FILE].some((name) => existsSync(join(path, name)));
}

/** For before a run has written anything but its lock. */
export function foreignNames(path: string): string[] {
  return writing(path, () =>
    readdirSync(path)
      .filter((name) => !name.startsWith(LOCK_PREFIX))
      .sort(),
  );
}

export function refuseEarlierRun(path: string): void {
  if (!holdsEarlierRun(path)) return;
  const isUnfinished = [RECORDS_FILE + PARTIAL, CHECKPOINT_FOLDER].some((name) => existsSync(join(path, name)));
  throw new SorterError(
    'output',
    isUnfinished
      ? `${path} holds an earlier run's results, which are not complete; add --resume to go on, or --force to start over`
      : `${path} holds an earlier run's results; choose another directory, or add --force`,
  );
}

/** `evidence` is the real paths of the source. */
export function refuseSavingInEvidence(path: string, plan: OutputPlan, evidence: readonly string[]): void {
  const taken = plan.savedFolders.map((name) => join(path, name)).find((folder) => evidence.includes(realPath(folder)));
  if (taken !== undefined) {
    throw new SorterError('usage', `files would be saved in the source, ${taken}; choose another directory`);
  }
}

export function refuseObstacles(path: string, plan: OutputPlan, saved: SavedFiles | null): void {
  // A run that was killed at its very start leaves only a draft of run.json, which is simply replaced.
  const partials = plan.reports.filter((name) => name !== RUN_FILE).map((name) => name + PARTIAL);
  const obstacle = writing(
    path,
    () =>
      [...plan.reports, ...partials, ...plan.folders, SPOOL_FOLDER, CHECKPOINT_FOLDER]
        .map((name) => join(path, name))
        .find((file) => lstatSync(file, { throwIfNoEntry: false })) ?? saved?.firstObstacle(plan.savedFolders),
  );
  if (obstacle !== undefined) throw inTheWay(obstacle);
}
