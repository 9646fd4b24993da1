/** Turns a volume into batches of files to examine: the walk, then the journal, then free space. Runs in the reader thread. */

import type { Warn } from '../base/warning.js';
import type { FileSystem } from '../fs/model.js';
import { ReadingBudget } from '../fs/reading-budget.js';
import { walk } from '../fs/walk.js';
import type { Reader } from '../image/reader.js';
import { type Batch, FileLister, type ListingOptions } from './file-lister.js';

// Small at first, so that output starts at once. The bounds never depend on timing, so neither does the output.
const FIRST_BATCH_ENTRIES = 16;
const BATCH_ENTRIES = 256;
const BATCH_BYTES = 4 << 20;

function emptyBatch(): Batch {
  return { files: [], bytes: 0, scanned: 0, nonFiles: 0, reallocated: 0 };
}

export async function* listBatches(
  fs: FileSystem,
  volume: Reader,
  options: ListingOptions,
  warn: Warn,
): AsyncGenerator<Batch> {
  const rules = options.caseRules && new (await import('./rule-lister.js')).RuleLister(options.caseRules, volume);
  const lister = new FileLister(fs, new ReadingBudget(volume.size), options, rules);
  let batch = emptyBatch();
  let entries = 0;
  let batches = 0;
  let limit = FIRST_BATCH_ENTRIES;
  const isFull = (): boolean => ++entries >= limit || batch.bytes >= BATCH_BYTES;
  const take = (): Batch => {
    const taken = batch;
    batch = emptyBatch();
    entries = 0;
    batches++;
    limit = Math.min(limit * 2, BATCH_ENTRIES);
    return taken;
  };

  for (const entry of walk(fs, { start: options.startAddress, recursive: true, warn })) {
    lister.add(entry, batch);
    // The search for orphans can be long, and what is listed should not wait for it.
    if (isFull() || entry.name.address === fs.orphanAddress) yield take();
  }
  for (const file of lister.journalFiles) {
    lister.addFromJournal(file, batch);
    if (isFull()) yield take();
  }
  yield take();
  if (!options.carve || volume.size === 0) return;
  const { carveVolume } = await import('../recover/carve/free-space.js');
  const batchesBefore = batches;
  // So that batches are cut at the same places from whichever mark the search starts.
  limit = BATCH_ENTRIES;
  for (const found of carveVolume(fs, volume, lister.recoveredRanges, warn, options.searchFrom)) {
    if ('scanned' in found) {
      batch.scanned += found.scanned;
      batch.search = { mark: found.mark, batchesBefore };
    } else lister.addCarved(found, batch);
    if (isFull() || batch.scanned > 0) yield take();
  }
  yield take();
}
