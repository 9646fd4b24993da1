import { SorterError } from '../base/errors.js';
import type { FileRecord } from '../record/record.js';
import type { DryRun } from '../report/actions/dry-run.js';
import type { SortOptions } from '../sort/options.js';
import { Pipeline } from '../sort/pipeline.js';
import { emptySummary, type Summary } from '../sort/summary.js';
import { locateSource, type Source } from '../threads/source.js';
import { checkOptionTypes } from './option-types.js';

/** The records of one sort, to be iterated once. Leaving the loop early stops the work. */
export interface SortRun extends AsyncIterable<FileRecord> {
  /** Filled in as the run goes, and whole when the loop has ended. */
  readonly summary: Summary;
}

async function openDryRun(
  { rulePlan }: Pipeline,
  summary: Summary,
  { onPlan }: SortOptions,
): Promise<DryRun | undefined> {
  if (rulePlan === undefined || onPlan === undefined) return undefined;
  const { DryRun } = await import('../report/actions/dry-run.js');
  return new DryRun(rulePlan, summary, { directory: '.', saves: false, onPlan });
}

/** Sorts every live and deleted file of an image. Nothing starts before the first iteration, and no file is written. */
export function sort(source: Source, options: SortOptions = {}): SortRun {
  const summary = emptySummary();
  let started = false;
  return {
    summary,
    async *[Symbol.asyncIterator](): AsyncGenerator<FileRecord> {
      if (started) throw new SorterError('usage', 'a sort can be iterated only once');
      started = true;
      checkOptionTypes(options);
      const pipeline = new Pipeline(locateSource(source, options.imageType), options, summary);
      try {
        await pipeline.prepare({ mayWrite: false, spoolDirectory: null });
        const dryRun = options.dryRun ? await openDryRun(pipeline, summary, options) : undefined;
        dryRun?.commandsAt('before');
        for await (const results of pipeline.results()) {
          dryRun?.add(results);
          for (const { record, outcome } of results) {
            options.signal?.throwIfAborted();
            if (!outcome?.isDirectory) yield record;
          }
        }
        dryRun?.commandsAt('after');
        summary.complete = true;
      } finally {
        await pipeline.close();
      }
    },
  };
}
