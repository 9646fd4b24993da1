import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SorterError, systemError } from '../base/errors.js';
import { jsonText } from '../base/escape.js';
import { PRODUCT, productVersion } from '../base/version.js';
import type { SortOptions } from '../sort/options.js';
import type { Summary } from '../sort/summary.js';
import { OUTPUT_FORMAT_VERSION, PARTIAL, RECORDS_FILE, RUN_FILE } from './names.js';
import type { Outputs } from './output-plan.js';
import { replaceFile } from './report-file.js';
import { comparable, type RunInputs } from './run-inputs.js';

/** What stays with a run through its interruptions. */
export interface RunHistory {
  started: string;
  /** Each time that it was resumed, with the records that were taken over. */
  resumed: { at: string; checkpoint: 'latest' | 'synced' | null; records: number }[];
  inputs: RunInputs;
  /** With case rules: the names that were in the directory before the run. */
  namesBefore?: string[];
}

export interface RunFacts extends Outputs {
  history: RunHistory;
  finished: Date | null;
  /** Why the run stopped early. */
  error?: string;
  options: SortOptions & { commandLine?: readonly string[] };
}

export interface StoredRun extends Partial<RunHistory> {
  summary: Summary;
  reports: string[];
  reportFolders: string[];
}

export function writeRunFile(directory: string, summary: Summary, facts: RunFacts, flush = false): void {
  const { commandLine, signal: _signal, ...options } = facts.options;
  const settings = Object.entries(options).filter(([, value]) => typeof value !== 'function');
  const { started, resumed, inputs, namesBefore } = facts.history;
  const run = {
    product: PRODUCT,
    version: productVersion(),
    formatVersion: OUTPUT_FORMAT_VERSION,
    node: process.version,
    started,
    resumed,
    finished: facts.finished,
    error: facts.error,
    arguments: commandLine ?? null,
    options: JSON.parse(JSON.stringify(Object.fromEntries(settings), comparable)),
    ...summary,
    inputs,
    namesBefore,
    reports: facts.reports,
    reportFolders: facts.folders,
  };
  replaceFile(join(directory, RUN_FILE), `${jsonText(run)}\n`, flush);
}

/** `blank` is what a power cut can leave of a file that was just written. */
export function readRunFile(directory: string, name = RUN_FILE): StoredRun | 'blank' {
  const path = join(directory, name);
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw systemError('output', `read ${path}`, error);
  }
  const hasRecords = [RECORDS_FILE, RECORDS_FILE + PARTIAL].some((file) => existsSync(join(directory, file)));
  if (hasRecords && (text === '' || text.includes('\0'))) return 'blank';
  let run: Record<string, unknown> | null = null;
  try {
    run = JSON.parse(text);
  } catch {
    // Refused below, like any other file of that name.
  }
  if (run?.product !== PRODUCT || !Array.isArray(run.reports)) {
    throw new SorterError('output', `${path} is not from ${PRODUCT}, so there is no telling what its run wrote`);
  }
  if (Number(run.formatVersion) > OUTPUT_FORMAT_VERSION) {
    throw new SorterError('output', `${path} is from a later version of ${PRODUCT}; choose another directory`);
  }
  const { started, resumed, inputs, namesBefore, reports, reportFolders, ...summary } = run;
  for (const field of ['product', 'version', 'formatVersion', 'node', 'finished', 'error', 'arguments', 'options']) {
    delete summary[field];
  }
  return {
    ...({ started, resumed, inputs, namesBefore } as Partial<RunHistory>),
    summary: summary as unknown as Summary,
    reports: reports.map(String),
    reportFolders: Array.isArray(reportFolders) ? reportFolders.map(String) : [],
  };
}
