import { jsonLine } from '../../base/escape.js';
import type { ActionSummary } from '../../record/action-results.js';
import type { RulePlan } from '../../rules/case/hit.js';
import type { Result } from '../../sort/assembler.js';
import { DIRECTORIES_FILE, RECORDS_FILE } from '../names.js';
import { TextEntries } from '../text-entries.js';
import type { ActionHost } from './host.js';
import { failureText, isFailure } from './runner.js';
import { setHeading, setsOf } from './sets.js';

export function emptyActionSummary(plan: RulePlan): ActionSummary {
  return {
    exports: { written: 0, identical: 0, skipped: 0 },
    runs: { ok: 0, failed: 0, timeout: 0, skipped: 0 },
    commands: [],
    sets: setsOf(plan),
  };
}

/** Counts what was done, and writes each set's report. Its state is all in the summary, which a checkpoint keeps. */
export class ActionReports {
  private readonly entries: TextEntries;

  constructor(private readonly host: ActionHost) {
    this.entries = new TextEntries(host.summary, host.mountPoint);
  }

  get totals(): ActionSummary {
    return this.host.summary.actions as ActionSummary;
  }

  add({ record, outcome }: Result): void {
    if (outcome === undefined) return;
    const { exports, runs, sets } = this.totals;
    for (const { path, identical } of outcome.isDirectory ? [] : (record.exports ?? [])) {
      exports[path === null ? 'skipped' : identical ? 'identical' : 'written']++;
    }
    for (const run of record.runs ?? []) {
      runs[run.status]++;
      if (isFailure(run)) this.totals.firstFailure ??= `${record.path}: ${failureText(run)}`;
    }
    const own = sets.filter(({ name }) => outcome.hits.some(({ rule }) => rule.isSet && rule.name === name));
    for (const set of own) {
      const report = this.host.file(set.report);
      if (set.files + set.directories === 0) report.write(setHeading(set));
      set[outcome.isDirectory ? 'directories' : 'files']++;
      report.write(this.entries.interesting(record, set.name, outcome.isDirectory));
    }
    if (!outcome.isDirectory || own.length === 0) return;
    const { path, volumeOffset, fileSystem, address, deleted, times } = record;
    const tags = own.map(({ name }) => name);
    const line = jsonLine({ path, volumeOffset, fileSystem, address, deleted, tags, times, exports: record.exports });
    this.host.file(DIRECTORIES_FILE).write(`${line}\n`);
  }

  /** At the end, since the moment at which a program fails must not decide the order of the run's warnings. */
  warnOfLosses(): void {
    const { exports, runs, commands, firstFailure } = this.totals;
    const failures = runs.failed + runs.timeout;
    const messages = [
      ...commands.filter(isFailure).map((run) => `rule ${run.rule}: ${run.when} the sort: ${failureText(run)}`),
      failures > 0 &&
        `${failures} of ${failures + runs.ok} programs failed: see "runs" in ${RECORDS_FILE}; the first was for ${firstFailure}`,
      runs.skipped > 0 && `programs not run for lack of content: ${runs.skipped}; see "runs" in ${RECORDS_FILE}`,
      exports.skipped > 0 && `files that could not be exported: ${exports.skipped}; see "exports" in ${RECORDS_FILE}`,
    ];
    for (const message of messages) if (message) this.host.warn({ message, damage: false });
  }
}
