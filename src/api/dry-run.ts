import { DryRun } from '../report/actions/dry-run.js';
import { OutputDirectory, type ReportSettings, savesFiles } from '../report/output-directory.js';
import type { SortOptions } from '../sort/options.js';
import { Pipeline } from '../sort/pipeline.js';
import { emptySummary, type Summary } from '../sort/summary.js';
import type { LocatedSource } from '../threads/source.js';

/** Sorts, and tells `onPlan` what the rules would do in `directory`, which is not touched. */
export async function planOnly(
  source: LocatedSource,
  directory: string,
  options: SortOptions & ReportSettings,
): Promise<Summary> {
  const summary = emptySummary();
  const pipeline = new Pipeline(source, options, summary);
  try {
    const saves = savesFiles(options);
    await pipeline.prepare({ mayWrite: false, spoolDirectory: null, savesCategories: saves });
    const { onPlan = () => {} } = options;
    // This refuses what a real run would, and writes nothing.
    const rules = pipeline.rulePlan && { plan: pipeline.rulePlan, evidencePaths: [] };
    await OutputDirectory.prepare(directory, options, { ...summary }, null, pipeline.warn, rules);
    const run = pipeline.rulePlan && new DryRun(pipeline.rulePlan, summary, { directory, saves, onPlan });
    run?.commandsAt('before');
    for await (const results of pipeline.results()) run?.add(results);
    run?.commandsAt('after');
    summary.complete = true;
    return summary;
  } finally {
    await pipeline.close();
  }
}
