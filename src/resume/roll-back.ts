/** Takes a directory back to a checkpoint, or to before its run's first record. It can be interrupted and repeated. */
import { readdirSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKPOINT_FOLDER, PARTIAL, RUN_FILE, SPOOL_FOLDER, SUMMARY_FILE } from '../report/names.js';
import type { OutputPlan } from '../report/output-plan.js';
import { inTheWay, writing } from '../report/report-file.js';
import { safeImageName } from '../report/saved-files.js';
import { filesUnder, lookInside, madeFiles, removeFiles, removeFolder, reportPath } from '../report/written-files.js';
import { checkpointPath } from './checkpoint-file.js';
import type { UsableCheckpoint } from './usable-checkpoint.js';

/** What follows the image's name in that of a saved file. */
const ADDRESS_AND_EXTENSION = /^[\w@+-]+(?:\.[\p{L}\p{N}_+~-]+)?$/u;

/** A power cut can keep a saved file and lose its record. The run began with no such name in these folders. */
function* savedFiles(directory: string, folders: readonly string[], sourceName: string): Generator<string> {
  const prefix = `${safeImageName(sourceName)}-`;
  for (const folder of new Set(folders)) {
    if (!lookInside(directory, folder)?.isDirectory()) continue;
    for (const name of writing(directory, () => readdirSync(join(directory, folder)))) {
      if (name.startsWith(prefix) && ADDRESS_AND_EXTENSION.test(name.slice(prefix.length))) yield `${folder}/${name}`;
    }
  }
}

export async function rollBack(
  directory: string,
  plan: OutputPlan,
  sourceName: string,
  checkpoint: UsableCheckpoint | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const lengths = new Map(Object.entries(checkpoint?.reports ?? {}));
  const reports = plan.reports.filter((name) => name !== RUN_FILE);
  // The run never has both, so someone has copied a partial report to look at it.
  const copy = reports.find((name) => lookInside(directory, name) && lookInside(directory, name + PARTIAL));
  if (copy !== undefined) throw inTheWay(join(directory, copy));

  if (checkpoint === undefined) removeFolder(directory, CHECKPOINT_FOLDER);
  else if (checkpoint.kind === 'synced') {
    writing(directory, () => rmSync(checkpointPath(directory, 'latest'), { force: true }));
  }
  function* later(): Generator<string> {
    yield SUMMARY_FILE;
    yield* reports.filter((name) => name.endsWith('.html'));
    yield* madeFiles(directory, checkpoint?.reports);
    yield* savedFiles(directory, plan.savedFolders, sourceName);
    for (const folder of [...plan.folders, SPOOL_FOLDER]) yield* filesUnder(directory, folder);
    yield* reports.filter((name) => !lengths.has(name)).flatMap((name) => [name, name + PARTIAL]);
  }
  await removeFiles(directory, later(), signal, checkpoint?.files);
  for (const folder of [...plan.folders, SPOOL_FOLDER]) removeFolder(directory, folder);
  for (const [name, length] of lengths) {
    const partial = join(directory, name + PARTIAL);
    writing(partial, () => {
      renameSync(reportPath(directory, name), partial);
      truncateSync(partial, length);
    });
  }
}
