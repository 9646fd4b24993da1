import { jsonLine } from '../base/escape.js';
import type { FileRecord } from '../record/record.js';
import { isKnownGood } from '../sort/record-builder.js';
import type { Summary } from '../sort/summary.js';
import { csvHeader, csvRows } from './csv.js';
import { CSV_FILE, INTEGRITY_FILE, RECORDS_FILE } from './names.js';
import type { ReportSet } from './report-set.js';
import { TextEntries } from './text-entries.js';

const FINDINGS = ['mismatch', 'alert', 'exclude', 'mismatch_exclude'];

export function recordReportNames(categories: readonly string[]): string[] {
  return [...[...categories, ...FINDINGS].map((name) => `${name}.txt`), INTEGRITY_FILE, RECORDS_FILE, CSV_FILE];
}

/** unknown.txt is for refining rules, so as in TSK it leaves out what libmagic does not know either. */
function isUnlistedData({ category, description }: FileRecord): boolean {
  return category === 'unknown' && description === 'data';
}

/** Writes each record to files.jsonl, files.csv and the text reports that it belongs in. */
export class RecordReports {
  private readonly entries: TextEntries;
  private unlistedData = 0;

  constructor(
    private readonly reports: ReportSet,
    private readonly summary: Summary,
    private readonly settings: { mountPoint?: string; unknownReport?: boolean },
  ) {
    this.entries = new TextEntries(summary, settings.mountPoint);
  }

  /** The summary with the counts that sorter.sum gives. */
  get reportedSummary(): Summary {
    const { counts } = this.summary;
    const categories = { ...counts.categories, unknown: counts.categories.unknown - this.unlistedData };
    return { ...this.summary, counts: { ...counts, categories } };
  }

  begin(): void {
    this.reports.file(RECORDS_FILE).flush();
    this.reports.file(CSV_FILE).write(csvHeader());
  }

  recall(record: FileRecord): void {
    if (isUnlistedData(record)) this.unlistedData++;
  }

  add(records: FileRecord[]): void {
    const lines = this.reports.file(RECORDS_FILE);
    for (const record of records) {
      lines.write(`${jsonLine(record)}\n`);
      this.addToTextReports(record);
    }
    this.reports.file(CSV_FILE).write(csvRows(records));
  }

  private addToTextReports(record: FileRecord): void {
    const { reports, entries } = this;
    const { category } = record;
    if (record.integrity !== 'intact') reports.file(INTEGRITY_FILE).write(entries.integrity(record));
    if (isKnownGood(record)) {
      reports.file('exclude.txt').write(entries.exclude(record));
      if (record.mismatch) reports.file('mismatch_exclude.txt').write(entries.excludedMismatch(record));
      return;
    }
    if (record.known === 'alert') reports.file('alert.txt').write(entries.alert(record));
    if (record.mismatch) reports.file('mismatch.txt').write(entries.mismatch(record));
    if (isUnlistedData(record)) this.unlistedData++;
    else if (category === 'unknown') {
      if (this.settings.unknownReport !== false) reports.file('unknown.txt').write(entries.unknown(record));
    } else if (category !== null) reports.file(`${category}.txt`).write(entries.category(record));
  }
}
