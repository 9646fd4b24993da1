/**
 *   reader thread            examining threads           main thread
 *   walks each volume  --->  read, type and hash  --->   records, in the order of the walk
 */
import type { Warn } from '../base/warning.js';
import { DEFAULT_ENGINE } from '../identify/engine.js';
import type { FileRecord } from '../record/record.js';
import type { RulePlan } from '../rules/case/hit.js';
import { categoryNames, loadRuleBook } from '../rules/rule-book.js';
import { describeSource, type LocatedSource, sourcePaths, sourceWarnings } from '../threads/source.js';
import { Assembler, type AssemblerState, type Result } from './assembler.js';
import type { CaseRules } from './case-rules.js';
import type { CatchUp } from './catch-up.js';
import { ExaminerPool } from './examiner-pool.js';
import { Expansion } from './expansion.js';
import { affordableJobs } from './open-files.js';
import { checkSettings, hasCaseRules, type SortOptions } from './options.js';
import { findVolumes, loadHashSets, neededHashes, platformOf } from './preparation.js';
import { ProgressMeter } from './progress-meter.js';
import { readAhead } from './read-ahead.js';
import { ReaderThread, unattended } from './reader-thread.js';
import { readSelection, type Selected } from './selection.js';
import { type Position, Steps, startOfVolume } from './steps.js';
import { restoreSummary, type Summary } from './summary.js';
import { type Verification, Verifier, verificationWarnings } from './verification.js';
import { warningLog } from './warning-log.js';

// How far the walk may run ahead of the output. It keeps the other threads busy while one reads a large file.
const FILES_AHEAD = 16_384;

export interface PipelineOutput {
  /** Whether hash indexes may be written. */
  mayWrite: boolean;
  spoolDirectory: string | null;
  /** False where content is spooled only for the actions of case rules. */
  savesCategories?: boolean;
  /** Whether the run may come to be resumed, so that its source has to be known again. */
  samplesSource?: boolean;
}

/** All that another run needs to go on from between two steps, beside the records. It is stored in checkpoints. */
export interface SortState {
  position: Position;
  summary: Summary;
  assembler?: AssemblerState;
  /** Whether the warnings that close the listing have been raised. */
  isListed: boolean;
  /** Where it ended before the files did. */
  verification?: Verification;
}

/** What a run reads that its summary does not pin down. */
export interface PreparedInputs {
  sourceSample: Uint8Array | undefined;
  selection: readonly Selected[] | undefined;
  /** The file that each hash set is read from. */
  hashSetFiles: string[];
}

/** One run. Call `prepare`, `catchUp` if it is resumed, drain `results`, and always `close`. */
export class Pipeline {
  readonly warn: Warn;
  private readonly reader: ReaderThread;
  private readonly pool: ExaminerPool;
  private readonly meter: ProgressMeter;
  private readonly expansion: Expansion | undefined;
  private prepared: { steps: Steps; assembler: Assembler; selection: Selected[] | undefined } | undefined;
  private caseRules: CaseRules | undefined;
  private verifier: Verifier | undefined;
  /** Undefined while a step's results are on their way out. */
  private position: Position | undefined;
  private isListed: boolean;
  private closing: Error | undefined;

  constructor(
    private readonly source: LocatedSource,
    private readonly options: SortOptions,
    private readonly summary: Summary,
    private readonly resumed?: SortState,
  ) {
    options.signal?.throwIfAborted();
    checkSettings(options);
    const jobs = affordableJobs(source, options);
    this.warn = warningLog(summary, options.onWarning);
    this.meter = new ProgressMeter(options.onProgress, (error) => void this.close(error));
    this.reader = new ReaderThread(source);
    this.pool = new ExaminerPool(source, jobs, options.stallTimeout);
    if (options.expand || options.carve) this.expansion = new Expansion(this.pool, options);
    this.isListed = resumed?.isListed ?? false;
    options.signal?.addEventListener('abort', this.abort);
  }

  private readonly abort = (): void => void this.close(this.options.signal?.reason);

  /** Set by `prepare`, in a run with case rules. */
  get rulePlan(): RulePlan | undefined {
    return this.caseRules?.plan;
  }

  /** Everything that can refuse the run happens here, before anything is written. */
  async prepare(output: PipelineOutput): Promise<PreparedInputs> {
    const { options, summary, source, warn, reader, pool, meter, expansion } = this;
    const rules = loadRuleBook(
      { only: options.onlyRuleFile, extra: options.ruleFiles, evidence: sourcePaths(source) },
      warn,
    );
    summary.ruleFiles = rules.files;
    const { spoolDirectory, savesCategories: saves = spoolDirectory !== null } = output;
    if (hasCaseRules(options)) {
      const run = { spoolDirectory, saves, sortCategories: categoryNames(rules, ['any']), warn };
      this.caseRules = await (await import('./case-rules.js')).CaseRules.open(source, options, summary, run);
    }
    const { caseRules } = this;
    const selection = options.select === undefined ? undefined : readSelection(options.select);
    for (const warning of sourceWarnings(source)) warn(warning);
    summary.volumes = await findVolumes(reader, options, warn);
    const volumes = summary.volumes.filter(({ sorted }) => sorted);
    const tools = { reader, pool, meter, expansion, caseRules, throwIfClosed: () => this.throwIfClosed() };
    const steps = new Steps(tools, volumes, options, selection, this.resumed?.position ?? startOfVolume(0));
    // One volume that cannot be opened is a run that cannot start. Among several, it is damage.
    if (volumes.length === 1) await steps.open(0);
    summary.source = describeSource(source, await reader.call('size'));
    const sample = output.samplesSource ? unattended(reader.call('sample')) : undefined;
    const hashSets = await loadHashSets(options, output.mayWrite, warn);
    summary.hashSets = hashSets.map((set) => set.summary);
    summary.hashes = neededHashes(options, hashSets, caseRules?.hashes);
    const names =
      options.categories === false
        ? []
        : [...categoryNames(rules, volumes.map(platformOf)), ...(caseRules?.categories ?? []), 'unknown'];
    summary.counts.categories = Object.fromEntries(names.sort().map((name) => [name, 0]));
    const engine = options.engine ?? DEFAULT_ENGINE;
    const spool =
      spoolDirectory === null || !saves
        ? null
        : {
            directory: spoolDirectory,
            everything: selection !== undefined || hashSets.some((set) => set.summary.role === 'alert'),
          };
    const mayHaveBadRanges = 'spec' in source && source.spec.mayHaveBadRanges === true;
    const { expand = false, carve = false } = options;
    const version = await pool.start({
      engine,
      rules,
      hashes: summary.hashes,
      hashSets,
      spool,
      mayHaveBadRanges,
      expand,
      carve,
      caseRules: caseRules?.isCostly ? caseRules.program : undefined,
    });
    summary.engine = { name: engine, version };
    this.prepared = { steps, assembler: new Assembler(summary, options, warn, caseRules), selection };
    this.throwIfClosed();
    if ((options.verify || options.expectedDigests?.length) && this.earlierVerification === undefined)
      this.verifier = new Verifier(source, options.expectedDigests ?? []);
    return { sourceSample: await sample, selection, hashSetFiles: hashSets.map(({ request }) => request.path) };
  }

  /** Brings the run to where the interrupted one stood. `check` holds that run's records. */
  async catchUp(
    check: CatchUp,
    progress: () => { files: number; bytesDone: number; bytesTotal: number },
  ): Promise<void> {
    const endProgress = this.meter.follow(() => ({ phase: 'resume', ...progress() }));
    await this.parts.steps.catchUp(check);
    endProgress();
  }

  /** Takes in one record of the interrupted run. */
  recall(record: FileRecord): void {
    this.caseRules?.recall(record);
  }

  /** Takes over the counts and warnings of the interrupted run. */
  restore({ summary, assembler }: SortState): void {
    restoreSummary(this.summary, summary, this.warn);
    if (assembler !== undefined) this.parts.assembler.restoreState(assembler);
  }

  /** Undefined in the middle of a step. It shares objects with the run, so store it at once. */
  state(): SortState | undefined {
    const { position, summary, isListed } = this;
    if (position === undefined) return undefined;
    const verification = this.verifier?.finished ?? this.earlierVerification;
    return { position, summary, assembler: this.parts.assembler.saveState(), isListed, verification };
  }

  /** `betweenSteps` is called whenever all results so far have been taken. */
  async *results(betweenSteps?: () => Promise<void>): AsyncGenerator<Result[]> {
    const { summary, meter, pool } = this;
    const { steps, assembler, selection } = this.parts;
    const endProgress = meter.follow(() => ({
      phase: 'files',
      files: summary.counts.records,
      bytesDone: pool.bytesDone + steps.bytesPassed,
      bytesTotal: meter.bytesTotal,
    }));
    let position = this.resumed?.position ?? startOfVolume(0);
    this.position = position;
    for await (const step of readAhead(steps, ({ batch }) => 1 + (batch?.files.length ?? 0), FILES_AHEAD)) {
      const findings = await step.findings;
      this.throwIfClosed();
      this.position = undefined;
      for (const warning of step.warnings) assembler.warnAbout(step.volume)(warning);
      if (step.batch !== null) {
        if (this.expansion === undefined) yield assembler.assemble(step.volume, step.batch, findings);
        else yield* this.expansion.assemble(assembler, step.volume, step.batch, findings);
      }
      position = step.after;
      this.position = position;
      await betweenSteps?.();
    }
    this.position = undefined;
    if (!this.isListed) assembler.finish(selection);
    this.isListed = true;
    this.position = position;
    endProgress();
    if (summary.verification === undefined) await this.awaitVerification();
    this.throwIfClosed();
  }

  async close(reason: Error = new Error('the sort has ended')): Promise<void> {
    this.closing ??= reason;
    this.meter.stop();
    this.options.signal?.removeEventListener('abort', this.abort);
    await Promise.all([this.reader.stop(reason), this.pool.stop(reason), this.verifier?.stop(reason)]);
  }

  private throwIfClosed(): void {
    if (this.closing !== undefined) throw this.closing;
  }

  private get parts(): NonNullable<Pipeline['prepared']> {
    if (this.prepared === undefined) throw new Error('the pipeline was not prepared');
    return this.prepared;
  }

  private get earlierVerification(): Verification | undefined {
    return this.resumed?.summary.verification ?? this.resumed?.verification;
  }

  private async awaitVerification(): Promise<void> {
    const { verifier, summary } = this;
    let verification = this.earlierVerification;
    if (verifier !== undefined) {
      const files = summary.counts.records;
      const endProgress = this.meter.follow(() => ({ phase: 'verify', files, ...verifier.progress }));
      verification = await verifier.result();
      endProgress();
    }
    if (verification === undefined) return;
    summary.verification = verification;
    for (const warning of verificationWarnings(verification)) this.warn(warning);
  }
}
