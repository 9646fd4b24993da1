/** One run into a directory, from its preparation to its end or its interruption. */
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { systemError } from '../base/errors.js';
import { liesIn, realPath } from '../base/paths.js';
import { defaultIndexDirectory } from '../hashset/index-location.js';
import type { DirectoryLock } from '../report/directory-lock.js';
import { REPLACED_RUN_FILE } from '../report/names.js';
import { OutputDirectory, type ReportSettings, savesFiles, spoolDirectoryOf } from '../report/output-directory.js';
import { foreignNames, holdsEarlierRun, refuseEarlierRun, refuseSavingInEvidence } from '../report/output-plan.js';
import type { RunHistory } from '../report/run-file.js';
import { runInputs } from '../report/run-inputs.js';
import type { SortOptions } from '../sort/options.js';
import { Pipeline } from '../sort/pipeline.js';
import { ProgressMeter } from '../sort/progress-meter.js';
import { emptySummary, type Summary } from '../sort/summary.js';
import { type LocatedSource, sourcePaths } from '../threads/source.js';
import { Checkpointer } from './checkpointer.js';
import type { Resumption } from './resumption.js';

export interface RunRequest {
  source: LocatedSource;
  directory: string;
  /** Its signal is that of `stopper`. */
  options: SortOptions & ReportSettings;
  stopper: AbortController;
  lock: DirectoryLock;
}

export class DirectoryRun {
  private readonly started = new Date().toISOString();
  private readonly summary = emptySummary();
  private readonly pipeline: Pipeline;
  private output: OutputDirectory | undefined;
  private checkpoints: Checkpointer | undefined;

  constructor(
    private readonly request: RunRequest,
    private readonly resumption?: Resumption,
  ) {
    if (resumption === undefined && !this.mayReplace) refuseEarlierRun(request.directory);
    const referenceTime = request.options.referenceTime ?? resumption?.state?.summary.referenceTime;
    this.pipeline = new Pipeline(
      request.source,
      { ...request.options, referenceTime },
      this.summary,
      resumption?.state,
    );
  }

  async run(): Promise<Summary> {
    try {
      return await this.sort();
    } catch (error) {
      // What an abort brings down on its way is not the cause.
      const { signal } = this.request.stopper;
      const cause = signal.aborted ? signal.reason : error;
      if (this.output !== undefined && this.checkpoints !== undefined) {
        await this.abandon(cause, this.output, this.checkpoints);
      }
      throw cause;
    } finally {
      await this.pipeline.close();
      this.output?.reports.discard();
    }
  }

  /** A removal that --force began is finished by --resume too. */
  private get mayReplace(): boolean {
    const { directory, options } = this.request;
    return Boolean(options.force || (options.resume && existsSync(join(directory, REPLACED_RUN_FILE))));
  }

  private async sort(): Promise<Summary> {
    const { summary, pipeline, resumption } = this;
    const { source, directory, options, stopper, lock } = this.request;
    const evidence = sourcePaths(source).map(realPath);
    // An index is not written into a folder that is being sorted, as the cache would be when that is a home or the root.
    const indexes = realPath(options.indexDirectory ?? defaultIndexDirectory());
    const mayWrite = !evidence.some((path) => liesIn(path, indexes));
    const spoolDirectory = spoolDirectoryOf(directory, options, lock.token);
    const prepared = await pipeline.prepare({
      mayWrite,
      spoolDirectory,
      savesCategories: savesFiles(options),
      samplesSource: true,
    });
    const inputs = runInputs(options, summary, prepared, sourcePaths(source));
    resumption?.compare(inputs);
    if (resumption?.completed !== undefined) return resumption.confirm(pipeline, summary);

    const rules = pipeline.rulePlan && { plan: pipeline.rulePlan, evidencePaths: evidence };
    const output = await OutputDirectory.prepare(directory, options, summary, spoolDirectory, pipeline.warn, rules);
    this.output = output;
    refuseSavingInEvidence(directory, output.plan, evidence);
    const fresh: RunHistory = { started: this.started, resumed: [], inputs };
    if (resumption === undefined) {
      await this.makeRoom(output, evidence);
      if (rules !== undefined) fresh.namesBefore = foreignNames(directory);
    }
    const beginning = (await resumption?.goBack(pipeline, output, fresh)) ?? { history: fresh };
    const { history } = beginning;
    stopper.signal.throwIfAborted();
    lock.check();

    const fail = (error: unknown): void => stopper.abort(error);
    const checkpoints = new Checkpointer({ directory, history, pipeline, output, lock, signal: stopper.signal, fail });
    this.checkpoints = checkpoints;
    await output.begin(beginning);
    for await (const results of pipeline.results(checkpoints.betweenSteps)) {
      lock.check();
      await output.add(results);
    }
    await checkpoints.endRecords(options.html === true || rules !== undefined);
    lock.check();
    const meter = new ProgressMeter(options.html ? options.onProgress : undefined, fail);
    meter.follow(() => ({ phase: 'html', files: summary.counts.records, bytesDone: 0, bytesTotal: 0 }));
    await output.finish().finally(() => meter.stop());
    await checkpoints.end((flush) => output.complete(flush));
    return summary;
  }

  private async makeRoom(output: OutputDirectory, evidence: readonly string[]): Promise<void> {
    const { directory, options, lock } = this.request;
    if (!lock.isAcquired) {
      try {
        mkdirSync(directory, { recursive: true });
      } catch (error) {
        throw systemError('output', `create ${directory}`, error);
      }
      await lock.acquire();
    }
    if (!holdsEarlierRun(directory)) return;
    // Another run may have come and gone while this one was being prepared.
    if (!this.mayReplace) refuseEarlierRun(directory);
    lock.check();
    const { removeEarlierRun } = await import('../report/earlier-run.js');
    await removeEarlierRun(directory, evidence, output.plan, options.signal);
  }

  private async abandon(cause: unknown, output: OutputDirectory, checkpoints: Checkpointer): Promise<void> {
    const { stopper, lock } = this.request;
    const leaveOff = (): boolean => {
      if (!lock.isHeld) return true;
      try {
        checkpoints.save();
        return output.abandon(cause);
      } catch {
        output.abandon(cause);
        return false;
      }
    };
    stopper.abort(cause);
    // This comes first, as a thread that is stuck in a read can keep the rest waiting.
    const isWritten = leaveOff();
    await Promise.all([this.pipeline.close(), checkpoints.stop()]);
    if (lock.isHeld) output.dropSpool();
    // On a full disk there may be room now.
    if (!isWritten) leaveOff();
  }
}
