import type { Algorithm } from '../base/digests.js';
import type { Warn, Warning } from '../base/warning.js';
import type { Volume } from '../fs/discovery.js';
import type { Integrity } from '../fs/layout.js';
import type { HashSetSummary } from '../hashset/prepare.js';
import type { ActionSummary } from '../record/action-results.js';
import type { FileRecord } from '../record/record.js';
import type { SourceFacts } from '../threads/source.js';
import type { CaseRuleSummary } from './case-rules.js';
import { isKnownGood } from './record-builder.js';
import type { Verification } from './verification.js';

export interface Counts {
  /** Every name and stream that was met: the records, the non-files and the reallocated names. */
  names: number;
  records: number;
  /** The records' sizes, added up. */
  bytes: number;
  deleted: number;
  /** Directories, devices, and deleted names whose metadata is gone. They have no record. */
  nonFiles: number;
  /** Deleted names whose address now belongs to another file. They have no record. */
  reallocated: number;
  /** Records that are empty, too small, links or hollow system streams. */
  notExamined: number;
  /** Records with a size, none of whose content could be read. */
  noContent: number;
  ignored: number;
  alerts: number;
  /** Files in an exclude set or the NSRL. */
  excluded: number;
  mismatches: number;
  excludedMismatches: number;
  /** Every category of the rules, and `unknown`. */
  categories: Record<string, number>;
  integrity: Record<Integrity, number>;
}

export interface SortedVolume extends Volume {
  label: string | null;
  sorted: boolean;
}

/** The facts of a run. */
export interface Summary {
  /** False until the last record has been given out. */
  complete: boolean;
  /** Whether live data was damaged, or a recognised volume could not be read, or verification failed. */
  damaged: boolean;
  engine: { name: string; version: string };
  source: SourceFacts;
  /** With `verify`, once the last record is out. */
  verification?: Verification;
  volumes: SortedVolume[];
  ruleFiles: { path: string; sha256: string }[];
  caseRules?: CaseRuleSummary;
  /** What the rules count ages back from, if any does. */
  referenceTime?: string;
  hashSets: HashSetSummary[];
  /** The digests that were computed: those asked for, and those that the hash sets need. */
  hashes: Algorithm[];
  counts: Counts;
  /** Where a run with rules or sets wrote to a directory. */
  actions?: ActionSummary;
  warnings: Warning[];
  /** How many more there were than are kept. */
  warningsOmitted: number;
}

export function emptySummary(): Summary {
  return {
    complete: false,
    damaged: false,
    engine: { name: '', version: '' },
    source: { name: '', format: '', size: 0, segments: [] },
    volumes: [],
    ruleFiles: [],
    hashSets: [],
    hashes: [],
    counts: {
      names: 0,
      records: 0,
      bytes: 0,
      deleted: 0,
      nonFiles: 0,
      reallocated: 0,
      notExamined: 0,
      noContent: 0,
      ignored: 0,
      alerts: 0,
      excluded: 0,
      mismatches: 0,
      excludedMismatches: 0,
      categories: {},
      integrity: { intact: 0, guessed: 0, overwritten: 0, truncated: 0, encrypted: 0, absent: 0, unreadable: 0 },
    },
    warnings: [],
    warningsOmitted: 0,
  };
}

export function isCutShort({ integrity }: FileRecord): boolean {
  return integrity === 'truncated' || integrity === 'unreadable';
}

export function countRecord(counts: Counts, record: FileRecord): void {
  counts.names++;
  counts.records++;
  counts.bytes += record.size;
  counts.integrity[record.integrity]++;
  if (record.deleted) counts.deleted++;
  if (record.skipped === 'ignored') counts.ignored++;
  else if (record.skipped === 'no-content' && (record.size > 0 || isCutShort(record))) counts.noContent++;
  else if (record.skipped !== undefined) counts.notExamined++;
  if (record.known === 'alert') counts.alerts++;
  if (isKnownGood(record)) counts.excluded++;
  if (record.mismatch) counts[isKnownGood(record) ? 'excludedMismatches' : 'mismatches']++;
  if (record.category !== null) counts.categories[record.category]++;
}

/** Takes over the summary of an interrupted run, whose warnings are raised again. `summary` has been prepared. */
export function restoreSummary(summary: Summary, earlier: Summary, warn: Warn): void {
  for (const warning of earlier.warnings) warn(warning);
  const messages = new Set(earlier.warnings.map(({ message }) => message));
  const warnings = [...earlier.warnings, ...summary.warnings.filter(({ message }) => !messages.has(message))];
  // The volumes are in use, and the rule files were found anew, perhaps in another installation.
  const { volumes, ruleFiles } = summary;
  for (const [index, volume] of volumes.entries()) volume.label = earlier.volumes[index]?.label ?? null;
  Object.assign(summary, earlier, { volumes, ruleFiles, warnings, damaged: summary.damaged || earlier.damaged });
}
