/** Finds what an earlier run left in a directory, so that --force removes that and nothing else. */
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { SorterError } from '../base/errors.js';
import { liesIn, realPath } from '../base/paths.js';
import { CHECKPOINT_FOLDER, PARTIAL, REPLACED_RUN_FILE, RUN_FILE, SPOOL_FOLDER, SUMMARY_FILE } from './names.js';
import type { Outputs } from './output-plan.js';
import { writing } from './report-file.js';
import { readRunFile } from './run-file.js';
import { filesUnder, lineLots, madeFiles, removeFiles, removeFolder } from './written-files.js';

const TSK_REPORTS = ['unknown', 'mismatch', 'alert', 'exclude', 'mismatch_exclude'];
/** What makes a run look finished goes first. */
const FRONT_PAGES = [SUMMARY_FILE, 'index.html'];

/**
 * `evidence` is the real paths of the source, which may be something that the earlier run saved. `planned` stands in for
 * the list of a run.json that a power cut emptied. A removal that is interrupted can be repeated.
 */
export async function removeEarlierRun(
  directory: string,
  evidence: readonly string[],
  planned: Outputs,
  signal: AbortSignal | undefined,
): Promise<void> {
  const runFile = [RUN_FILE, REPLACED_RUN_FILE].find((name) => existsSync(join(directory, name)));
  const outputs = runFile === undefined ? undefined : outputsOf(directory, runFile, planned);
  const files = (): Iterable<string> => (outputs ? ourFiles(directory, outputs) : sleuthKitFiles(directory));
  const home = realPath(directory);
  const atRisk = evidence.filter((source) => liesIn(home, source));
  for (const path of atRisk.length > 0 ? files() : []) {
    if (!atRisk.some((source) => liesIn(source, join(home, path)))) continue;
    throw new SorterError('usage', `--force would remove ${join(directory, path)}, which is this run's source`);
  }
  if (runFile !== undefined) {
    removeFolder(directory, CHECKPOINT_FOLDER);
    // From here on the run is not complete. Renaming says so in one step, and needs no room on a full disk.
    writing(directory, () => renameSync(join(directory, runFile), join(directory, REPLACED_RUN_FILE)));
  }
  await removeFiles(directory, files(), signal);
  if (runFile === undefined) return;
  removeFolder(directory, SPOOL_FOLDER);
  await removeFiles(directory, [REPLACED_RUN_FILE]);
}

/** Each list comes after the files that it names. */
function* ourFiles(directory: string, { reports, folders }: Outputs): Generator<string> {
  yield* FRONT_PAGES.filter((name) => reports.includes(name));
  yield* madeFiles(directory);
  for (const folder of folders) yield* filesUnder(directory, folder);
  yield* reports.flatMap((name) => [name, name + PARTIAL]);
}

function outputsOf(directory: string, runFile: string, planned: Outputs): Outputs {
  const run = readRunFile(directory, runFile);
  if (run === 'blank') return planned;
  return { reports: run.reports, folders: run.reportFolders.filter((folder) => /^[\w-]+$/.test(folder)) };
}

function* sleuthKitFiles(directory: string): Generator<string> {
  const summary = writing(directory, () => readFileSync(join(directory, SUMMARY_FILE), 'utf8'));
  const counts = summary.split(/^Categories \(\d+\)$/m)[1] ?? '';
  const categories = [...counts.matchAll(/^- (\S+) \([1-9]\d*\)$/gm)].map((match) => match[1]);
  for (const report of [...categories, ...TSK_REPORTS].map((name) => `${name}.txt`)) {
    for (const lines of lineLots(join(directory, report))) {
      for (const line of lines) if (line.startsWith('  Saved to: ')) yield line.slice(12);
    }
    yield report;
  }
  yield SUMMARY_FILE;
}
