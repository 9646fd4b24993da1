/** Picks the checkpoint to go on from: the last whose files are all still as it left them. */

import type { FileRecord } from '../record/record.js';
import { cacheIdentity } from '../report/host.js';
import { PARTIAL, RECORDS_FILE } from '../report/names.js';
import { writing } from '../report/report-file.js';
import { lookInside, madeFileLots, pause, recordLots, reportPath } from '../report/written-files.js';
import { type Checkpoint, type CheckpointKind, readCheckpoint } from './checkpoint-file.js';
import { Refusal } from './refusal.js';

export interface UsableCheckpoint extends Checkpoint {
  kind: CheckpointKind;
  /** The files that it covers, beside the reports. */
  files: Set<string>;
}

/** Content that could not be read to its end is saved short. */
function isSavedWhole({ integrity }: FileRecord): boolean {
  return integrity === 'intact' || integrity === 'guessed';
}

/** Says what is wrong, if anything is. Fills `files`. */
async function faultOf(
  directory: string,
  { reports, sort }: Checkpoint,
  files: Set<string>,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  for (const [name, length] of Object.entries(reports)) {
    const stats = lookInside(directory, name + PARTIAL) ?? lookInside(directory, name);
    if (!stats?.isFile()) return `${name} is missing`;
    if (stats.size < length) return `${name} has ${stats.size} bytes, expected at least ${length}`;
  }
  let count = 0;
  for (const records of recordLots(reportPath(directory, RECORDS_FILE), 0, reports[RECORDS_FILE])) {
    count += records.length;
    for (const record of records) {
      const { savedAs, size } = record;
      if (savedAs === undefined || files.has(savedAs)) continue;
      const stats = writing(directory, () => lookInside(directory, savedAs));
      if (stats === undefined) return `${savedAs} is missing`;
      if (isSavedWhole(record) && stats.size !== size) return `${savedAs} has ${stats.size} bytes, expected ${size}`;
      files.add(savedAs);
    }
    await pause(signal);
  }
  // Exports need not be there still, since a rule's program may move or change them.
  for (const paths of madeFileLots(directory, { [RECORDS_FILE]: reports[RECORDS_FILE] }, reports)) {
    for (const path of paths) files.add(path);
    await pause(signal);
  }
  const expected = sort.summary.counts.records;
  return count === expected ? undefined : `${RECORDS_FILE} has ${count} records, expected ${expected}`;
}

/** `started` tells the run's own checkpoints from strays. `passOver` hears why one is not used. */
export async function usableCheckpoint(
  directory: string,
  started: string,
  passOver: (reason: string) => void,
  signal: AbortSignal | undefined,
): Promise<UsableCheckpoint | undefined> {
  for (const kind of ['latest', 'synced'] as const) {
    const checkpoint = readCheckpoint(directory, kind);
    if (checkpoint === undefined) continue;
    const files = new Set<string>();
    let fault: string | undefined;
    if (checkpoint === 'damaged') fault = 'it is damaged';
    else if (checkpoint.history.started !== started) fault = "it is another run's";
    else if (kind === 'latest' && checkpoint.cache !== cacheIdentity(directory)) {
      fault = 'what it covers may not have reached the disk';
    } else {
      fault = await faultOf(directory, checkpoint, files, signal);
      if (fault === undefined) return { ...checkpoint, kind, files };
      // Only a long run has this one. Its work is not thrown away for a file that someone may have moved to make room.
      if (kind === 'synced') throw new Refusal(directory, [fault, 'put it back, or add --force to start over']);
    }
    passOver(`the ${kind} checkpoint is not used: ${fault}`);
  }
  return undefined;
}
