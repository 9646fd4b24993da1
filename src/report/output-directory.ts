import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../base/errors.js';
import type { Warn } from '../base/warning.js';
import type { FileRecord } from '../record/record.js';
import type { RulePlan } from '../rules/case/hit.js';
import type { Result } from '../sort/assembler.js';
import { hasCaseRules, type SortOptions } from '../sort/options.js';
import type { Summary } from '../sort/summary.js';
import type { StrayExports } from './actions/export-tree.js';
import type { RuleActions } from './actions/rule-actions.js';
import { HtmlPass } from './html-pass.js';
import { PARTIAL, RECORDS_FILE, RUN_FILE, SPOOL_FOLDER, SUMMARY_FILE } from './names.js';
import { type OutputPlan, refuseObstacles } from './output-plan.js';
import { RecordReports, recordReportNames } from './record-reports.js';
import { replaceFile, writing } from './report-file.js';
import { type ReportLengths, ReportSet } from './report-set.js';
import { type RunHistory, writeRunFile } from './run-file.js';
import { SavedFiles } from './saved-files.js';
import { summaryText } from './text-summary.js';

export interface ReportSettings {
  /** `-s`: save each categorised file's content. */
  save?: boolean;
  /** `-m`: a prefix for the paths in text reports. */
  mountPoint?: string;
  /** False is `-U`. */
  unknownReport?: boolean;
  /** `-h`: also write an HTML report. */
  html?: boolean;
  /** Templates in this directory replace the shipped ones of the same name. */
  templateDirectory?: string;
  /** Replace an earlier run's results. With `resume`, only those of a run that cannot be resumed. */
  force?: boolean;
  /** Go on with the interrupted run in the directory. */
  resume?: boolean;
  /** Hears what is no part of the results: where a run is resumed, and that it waits for a lock. */
  onNotice?: (message: string) => void;
  /** What run.json records as the run's arguments. */
  commandLine?: readonly string[];
}

type Options = SortOptions & ReportSettings;

export interface Beginning {
  history: RunHistory;
  /** The reports of an interrupted run to go on with. */
  kept?: ReportLengths;
  strays?: StrayExports;
}

/** `-s`, which `--select` implies. */
export function savesFiles(options: Options): boolean {
  return options.save ?? options.select !== undefined;
}

/** Each run has a folder of its own, so that the threads of one that lost its lock cannot touch the next one's. */
export function spoolDirectoryOf(path: string, options: Options, token: string): string | null {
  return savesFiles(options) || hasCaseRules(options) ? join(path, SPOOL_FOLDER, token) : null;
}

/** Writes everything that `-d` gives, for a run that has been prepared. Nothing is touched before `begin`. */
export class OutputDirectory {
  readonly plan: OutputPlan;
  readonly reports: ReportSet;
  private readonly records: RecordReports;
  private readonly saved: SavedFiles | null;
  private actions: RuleActions | undefined;
  private history: RunHistory | undefined;

  private constructor(
    private readonly path: string,
    private readonly options: Options,
    private readonly summary: Summary,
    private readonly spoolDirectory: string | null,
    private readonly html: HtmlPass | undefined,
  ) {
    const categories = Object.keys(summary.counts.categories);
    this.plan = {
      reports: [...recordReportNames(categories), SUMMARY_FILE, RUN_FILE, ...(html?.files ?? [])],
      folders: html?.folders ?? [],
      savedFolders: savesFiles(options) ? [...categories, 'unknown', 'alert', 'exclude'] : [],
    };
    this.reports = new ReportSet(path);
    this.records = new RecordReports(this.reports, summary, options);
    this.saved = spoolDirectory === null ? null : new SavedFiles(path, summary, options.select !== undefined);
  }

  static async prepare(
    path: string,
    options: Options,
    summary: Summary,
    spoolDirectory: string | null,
    warn: Warn,
    rules?: { plan: RulePlan; evidencePaths: readonly string[] },
  ): Promise<OutputDirectory> {
    const save = savesFiles(options);
    // The HTML report has a page for each of its sets.
    if (rules !== undefined)
      summary.actions = (await import('./actions/action-reports.js')).emptyActionSummary(rules.plan);
    const html = options.html ? await HtmlPass.prepare(path, summary, { ...options, save, warn }) : undefined;
    const output = new OutputDirectory(path, options, summary, spoolDirectory, html);
    if (rules !== undefined) await output.prepareActions(rules.plan, rules.evidencePaths, warn);
    return output;
  }

  private async prepareActions(rules: RulePlan, evidencePaths: readonly string[], warn: Warn): Promise<void> {
    const { RuleActions } = await import('./actions/rule-actions.js');
    const { path, summary, options, plan } = this;
    this.actions = new RuleActions(rules, {
      directory: path,
      spoolDirectory: this.spoolDirectory as string,
      summary,
      evidencePaths,
      reserved: [...plan.reports, ...plan.folders, ...plan.savedFolders].map((name) => name.split('/')[0]),
      saves: savesFiles(options),
      mountPoint: options.mountPoint,
      signal: options.signal,
      warn,
      file: (name) => this.reports.file(name),
      write: (results) => this.write(results),
    });
    plan.reports = [...plan.reports, ...this.actions.reports];
  }

  /** Takes in one record of the interrupted run. */
  recall(record: FileRecord): void {
    this.records.recall(record);
  }

  async begin({ history, kept, strays }: Beginning): Promise<void> {
    const { path, summary, options, plan, spoolDirectory } = this;
    if (history.resumed.length === 0) refuseObstacles(path, plan, this.saved);
    writeRunFile(path, summary, { history, finished: null, options, ...plan }, this.flushesRunFile);
    this.history = history;
    if (spoolDirectory !== null) writing(spoolDirectory, () => mkdirSync(spoolDirectory, { recursive: true }));
    if (kept === undefined) this.records.begin();
    else this.reports.reopen(kept);
    await this.actions?.begin(strays);
  }

  async add(results: readonly Result[]): Promise<void> {
    if (savesFiles(this.options)) {
      for (const result of results) if (!result.outcome?.isDirectory) this.saved?.name(result);
    }
    if (this.actions === undefined) this.write(results);
    else await this.actions.add(results);
  }

  private write(results: readonly Result[]): void {
    const { saved } = this;
    this.records.add(results.map(({ record }) => record));
    if (saved === null) return;
    // Records go first, so that even a killed run leaves no saved file that --force would not find.
    this.reports.file(RECORDS_FILE).flush();
    for (const result of results) saved.place(result);
  }

  /** Whether all that was added has been written, so that a checkpoint can be taken. */
  get isDrained(): boolean {
    return this.actions?.isDrained ?? true;
  }

  async drain(): Promise<void> {
    await this.actions?.drain();
  }

  /** Everything but the last word, which `complete` has. */
  async finish(): Promise<void> {
    this.reports.publish();
    this.removeSpool();
    await this.actions?.finish();
    await this.html?.write();
  }

  /** Whether records can have files of their own. */
  get writesFiles(): boolean {
    return this.spoolDirectory !== null;
  }

  get written(): string[] {
    return [...this.reports.names, ...(this.html?.written() ?? [])];
  }

  /** With `flush`, what this writes is on the disk when it returns. */
  complete(flush: boolean): void {
    const { path, summary, options, plan } = this;
    replaceFile(join(path, SUMMARY_FILE), summaryText(this.records.reportedSummary, options, 'file'), flush);
    const reports = [...this.written, SUMMARY_FILE, RUN_FILE].sort();
    const facts = {
      history: this.history as RunHistory,
      finished: new Date(),
      options,
      reports,
      folders: plan.folders,
    };
    writeRunFile(path, { ...summary, complete: true }, facts, flush);
    summary.complete = true;
  }

  /** Keeps what was read, and says in run.json why there is no more. False if that could not be written. */
  abandon(error: unknown): boolean {
    const { path, summary, options, history, plan } = this;
    if (history === undefined || summary.complete) return true;
    const pages = [SUMMARY_FILE, SUMMARY_FILE + PARTIAL, ...(this.html?.files ?? [])];
    return [
      () => this.reports.flush(),
      ...pages.map((name) => () => rmSync(join(path, name), { force: true })),
      () =>
        writeRunFile(
          path,
          summary,
          { history, finished: new Date(), error: messageOf(error), options, ...plan },
          this.flushesRunFile,
        ),
    ]
      .map(succeeds)
      .every(Boolean);
  }

  /** For after a failure, once the threads have stopped writing. */
  dropSpool(): void {
    if (this.history !== undefined) succeeds(() => this.removeSpool());
  }

  /** Without run.json's list of the names that were found here, a power cut would leave exports that look like the user's. */
  private get flushesRunFile(): boolean {
    return this.actions !== undefined;
  }

  private removeSpool(): void {
    if (this.spoolDirectory === null) return;
    const spool = join(this.path, SPOOL_FOLDER);
    writing(spool, () => rmSync(spool, { recursive: true, force: true }));
  }
}

/** On a full disk these steps fail too. run.json then still says what it said at the start: not complete. */
function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}
