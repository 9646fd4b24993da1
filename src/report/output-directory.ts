import { existsSync, lstatSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SorterError, systemError } from '../base/errors.js';
import { jsonLine } from '../base/escape.js';
import { liesIn, realPath } from '../base/paths.js';
import type { Warn } from '../base/warning.js';
import type { Result } from '../sort/assembler.js';
import type { SortOptions } from '../sort/options.js';
import type { FileRecord } from '../sort/record.js';
import { isKnownGood } from '../sort/record-builder.js';
import type { Summary } from '../sort/summary.js';
import { csvHeader, csvRows } from './csv.js';
import { holdsEarlierRun, removeEarlierRun } from './earlier-run.js';
import { HtmlPass } from './html-pass.js';
import { CSV_FILE, INTEGRITY_FILE, RECORDS_FILE, RUN_FILE, SPOOL_FOLDER, SUMMARY_FILE } from './names.js';
import { ReportFile, writing } from './report-file.js';
import { writeRunFile } from './run-file.js';
import { SavedFiles } from './saved-files.js';
import { TextEntries } from './text-entries.js';
import { summaryText } from './text-summary.js';

const FIXED_REPORTS = [
  ...['mismatch', 'alert', 'exclude', 'mismatch_exclude'].map((name) => `${name}.txt`),
  ...[INTEGRITY_FILE, RECORDS_FILE, CSV_FILE, SUMMARY_FILE, RUN_FILE],
];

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
  /** Replace an earlier run's results. */
  force?: boolean;
  /** Go on with the interrupted run in the directory. */
  resume?: boolean;
  /** What run.json records as the run's arguments. */
  commandLine?: readonly string[];
}

/** Everything that `-d` writes. Nothing is touched before `begin`. */
export class OutputDirectory {
  readonly spoolDirectory: string | null;
  private readonly started = new Date();
  private readonly files = new Map<string, ReportFile>();
  private html: HtmlPass | undefined;
  private unlistedData = 0;
  private writers: { entries: TextEntries; saved: SavedFiles | null } | undefined;

  constructor(
    private readonly path: string,
    private readonly options: SortOptions & ReportSettings,
    private readonly summary: Summary,
    private readonly evidencePaths: readonly string[],
  ) {
    this.spoolDirectory = (options.save ?? options.select !== undefined) ? join(path, SPOOL_FOLDER) : null;
    if (path === '') throw new SorterError('usage', 'the output directory has an empty name');
    if (existsSync(path) && !statSync(path).isDirectory())
      throw new SorterError('output', `${path} is not a directory`);
    const source = evidencePaths.find((evidence) => liesIn(realPath(evidence), realPath(path)));
    if (source !== undefined) {
      throw new SorterError('usage', `${path} is inside the source, ${source}; nothing is written to evidence`);
    }
    if (holdsEarlierRun(path) && !options.force) {
      throw new SorterError(
        'output',
        `${path} holds an earlier run's results; choose another directory, or add --force`,
      );
    }
  }

  async begin(warn: Warn): Promise<void> {
    const { path, summary, spoolDirectory } = this;
    if (this.options.html)
      this.html = await HtmlPass.prepare(path, summary, { ...this.options, save: spoolDirectory !== null, warn });
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw systemError('output', `create ${path}`, error);
    }
    const categories = Object.keys(summary.counts.categories);
    const evidence = this.evidencePaths.map(realPath);
    if (this.options.force && holdsEarlierRun(path)) removeEarlierRun(path, evidence);
    const reports = [...categories.map((name) => `${name}.txt`), ...FIXED_REPORTS, ...(this.html?.files ?? [])];
    const saved = spoolDirectory === null ? null : new SavedFiles(path, summary, this.options.select !== undefined);
    const folders = [...categories, 'unknown', 'alert', 'exclude'];
    const isEvidence = (folder: string): boolean => evidence.includes(realPath(join(path, folder)));
    const taken = saved === null ? undefined : folders.find(isEvidence);
    if (taken !== undefined) {
      throw new SorterError(
        'usage',
        `files would be saved in the source, ${join(path, taken)}; choose another directory`,
      );
    }
    const obstacle = writing(
      path,
      () =>
        [...reports, ...this.ownFolders, SPOOL_FOLDER]
          .map((name) => join(path, name))
          .find((file) => lstatSync(file, { throwIfNoEntry: false })) ?? saved?.firstObstacle(folders),
    );
    if (obstacle !== undefined) {
      throw new SorterError(
        'output',
        `${obstacle} is in the way and is no run's result; move it or choose another directory`,
      );
    }
    writeRunFile(path, summary, {
      started: this.started,
      finished: null,
      options: this.options,
      reports,
      folders: this.ownFolders,
    });
    this.writers = { entries: new TextEntries(summary, this.options.mountPoint), saved };
    if (spoolDirectory !== null) writing(spoolDirectory, () => mkdirSync(spoolDirectory));
    this.file(RECORDS_FILE).flush();
    this.file(CSV_FILE).write(csvHeader());
  }

  add(results: readonly Result[]): void {
    if (this.writers === undefined) throw new Error('the output directory was not begun');
    const { entries, saved } = this.writers;
    const records = this.file(RECORDS_FILE);
    for (const result of results) {
      saved?.name(result);
      records.write(`${jsonLine(result.record)}\n`);
      this.addToTextReports(result.record, entries);
    }
    this.file(CSV_FILE).write(csvRows(results.map(({ record }) => record)));
    if (saved === null) return;
    // Records go first, so that even a killed run leaves no saved file that --force would not find.
    records.flush();
    for (const result of results) saved.place(result);
  }

  async finish(): Promise<void> {
    for (const file of this.files.values()) file.close();
    this.removeSpool();
    await this.html?.write();
    const { counts } = this.summary;
    const categories = { ...counts.categories, unknown: counts.categories.unknown - this.unlistedData };
    const reported = { ...this.summary, counts: { ...counts, categories } };
    this.file(SUMMARY_FILE).write(summaryText(reported, this.options, 'file'));
    this.file(SUMMARY_FILE).close();
    this.writeEnding({ ...this.summary, complete: true }, undefined);
    this.summary.complete = true;
  }

  /** Keeps what was read, and says in run.json why there is no more. The first failure is the one to report. */
  abandon(error: unknown): void {
    if (this.writers === undefined) return;
    const steps = [
      () => this.removeSpool(),
      ...[...this.files.values()].map((file) => () => file.close()),
      () => rmSync(join(this.path, SUMMARY_FILE), { force: true }),
      () => this.writeEnding(this.summary, messageOf(error)),
    ];
    for (const step of steps) {
      try {
        step();
      } catch {
        // On a full disk these fail too. run.json then still says what it said at the start: not complete.
      }
    }
  }

  private addToTextReports(record: FileRecord, entries: TextEntries): void {
    const { category } = record;
    if (record.integrity !== 'intact') this.file(INTEGRITY_FILE).write(entries.integrity(record));
    if (isKnownGood(record)) {
      this.file('exclude.txt').write(entries.exclude(record));
      if (record.mismatch) this.file('mismatch_exclude.txt').write(entries.excludedMismatch(record));
      return;
    }
    if (record.known === 'alert') this.file('alert.txt').write(entries.alert(record));
    if (record.mismatch) this.file('mismatch.txt').write(entries.mismatch(record));
    if (category === 'unknown') {
      // The report is for refining rules, so as in TSK it leaves out what libmagic does not know either.
      if (record.description === 'data') this.unlistedData++;
      else if (this.options.unknownReport !== false) this.file('unknown.txt').write(entries.unknown(record));
    } else if (category !== null) this.file(`${category}.txt`).write(entries.category(record));
  }

  private file(name: string): ReportFile {
    let file = this.files.get(name);
    if (file === undefined) {
      file = new ReportFile(join(this.path, name));
      this.files.set(name, file);
    }
    return file;
  }

  private get ownFolders(): string[] {
    return this.html?.folders ?? [];
  }

  private removeSpool(): void {
    const { spoolDirectory } = this;
    if (spoolDirectory !== null)
      writing(spoolDirectory, () => rmSync(spoolDirectory, { recursive: true, force: true }));
  }

  private writeEnding(summary: Summary, error: string | undefined): void {
    const reports = [...this.files.keys(), ...(this.html?.written() ?? []), RUN_FILE].sort();
    writeRunFile(this.path, summary, {
      started: this.started,
      finished: new Date(),
      error,
      options: this.options,
      reports,
      folders: this.ownFolders,
    });
  }
}
