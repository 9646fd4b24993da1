import { sort } from '../api/sort.js';
import type { SortToDirectoryOptions } from '../api/sort-to-directory.js';
import { messageOf } from '../base/errors.js';
import { escapeText, jsonLine } from '../base/escape.js';
import type { FileRecord } from '../record/record.js';
import { TextEntries } from '../report/text-entries.js';
import { summaryText } from '../report/text-summary.js';
import { isKnownGood } from '../sort/record-builder.js';
import type { Summary } from '../sort/summary.js';
import { ListingOutput } from './listing-output.js';
import type { ListFormat } from './sort-flags.js';

const BURST_RECORDS = 256;

interface ListWriter {
  /** Printed before the first record, or at the end if there is none. */
  header: string;
  records(records: FileRecord[]): string;
  footer(): string;
}

function isListed(record: FileRecord): boolean {
  // A listing has no integrity.log, so live content that could not be judged must show here.
  if (record.hits !== undefined && record.skipped !== 'ignored') return true;
  if (record.known === 'alert' || (record.skipped === 'no-content' && !record.deleted)) return true;
  return record.skipped === undefined && !isKnownGood(record);
}

async function listWriter(format: ListFormat, summary: Summary, options: SortToDirectoryOptions): Promise<ListWriter> {
  if (format === 'jsonl') {
    return {
      header: '',
      records: (records) => records.map((record) => `${jsonLine(record)}\n`).join(''),
      footer: () => '',
    };
  }
  if (format === 'csv') {
    const { csvHeader, csvRows } = await import('../report/csv.js');
    return { header: csvHeader(), records: csvRows, footer: () => '' };
  }
  let entries: TextEntries;
  return {
    header: '',
    records(records) {
      entries ??= new TextEntries(summary, options.mountPoint);
      return records
        .filter(isListed)
        .map((record) => entries.listing(record))
        .join('');
    },
    footer: () => `\n${'-'.repeat(50)}\n${summaryText(summary, options, 'listing')}`,
  };
}

function incompleteFooter(error: unknown): string {
  return `\n${'-'.repeat(50)}\nTHIS LISTING IS NOT COMPLETE: ${escapeText(messageOf(error))}\n`;
}

/** `-l`. `beforePrinting` clears the progress line. */
export async function listSort(
  images: string[],
  format: ListFormat,
  options: SortToDirectoryOptions,
  beforePrinting: () => void,
): Promise<Summary> {
  const stop = new AbortController();
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', () => stop.abort(options.signal?.reason));
  const run = sort(images, { ...options, signal: stop.signal });
  const writer = await listWriter(format, run.summary, options);
  const output = new ListingOutput(options.signal, (error) => stop.abort(error));
  const waiting: FileRecord[] = [];
  let { header } = writer;
  const print = (): void => {
    beforePrinting();
    output.text(header + writer.records(waiting.splice(0)));
    header = '';
  };
  // Records come in bursts. Each is printed when the event loop is next free, so none waits for a slow file after it.
  const printBurst = (): void => {
    try {
      if (waiting.length > 0) print();
    } catch (error) {
      stop.abort(error);
    }
  };
  try {
    for await (const record of run) {
      if (waiting.push(record) === 1) setImmediate(printBurst);
      else if (waiting.length >= BURST_RECORDS) print();
      if (output.isBacklogged) await output.drained();
    }
  } catch (error) {
    printBurst();
    try {
      if (format === 'text' && run.summary.counts.records > 0) output.text(incompleteFooter(error));
      await output.drained();
    } catch {
      // The first failure is the one to report.
    }
    throw error;
  }
  stop.signal.throwIfAborted();
  print();
  output.text(writer.footer());
  await output.drained();
  return run.summary;
}
