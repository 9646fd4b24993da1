import { joinNotes } from '../base/notes.js';
import type { Volume } from '../fs/discovery.js';
import type { Integrity } from '../fs/layout.js';
import type { HashSetRole, HashSetSummary } from '../hashset/prepare.js';
import type { FileRecord } from '../record/record.js';
import { judgeExtension } from '../rules/mismatch.js';
import type { Findings } from './examiner.js';
import type { ListedFile } from './listed-file.js';
import type { SortSettings } from './options.js';

const ROLE_PRECEDENCE: readonly HashSetRole[] = ['alert', 'exclude', 'nsrl'];

export function isKnownGood({ known }: Pick<FileRecord, 'known'>): boolean {
  return known === 'exclude' || known === 'nsrl';
}

/** Joins what the walk and the examiner found. Fields are set in the order in which they are printed. */
export function buildRecord(
  file: ListedFile,
  findings: Findings | undefined,
  volume: Volume,
  settings: SortSettings,
  hashSets: readonly HashSetSummary[],
): FileRecord {
  const verdict = findings?.verdict ?? null;
  const sets = findings?.sets?.map((index) => hashSets[index]);
  const known =
    sets === undefined ? null : (ROLE_PRECEDENCE.find((role) => sets.some((set) => set.role === role)) ?? null);
  const wantsCategory = settings.categories !== false && !isKnownGood({ known });
  const isIgnored = wantsCategory && verdict?.category === 'ignore';
  const judgesExtension = verdict !== null && !isIgnored && settings.extensionChecks !== false && !hasMadeUpName(file);
  const mismatch = judgesExtension ? judgeExtension(verdict, file.extension) : null;
  const nothingRead = verdict === null && findings?.omission === undefined;
  const skipped = file.skipped ?? (isIgnored ? 'ignored' : nothingRead ? 'no-content' : undefined);

  const record = {
    path: file.path,
    volumeOffset: volume.offset,
    fileSystem: volume.fileSystem ?? '',
    address: file.address,
    size: file.size,
    deleted: file.deleted,
    origin: file.origin,
    integrity: effectiveIntegrity(file.integrity, findings),
  } as FileRecord;
  const note = joinNotes(joinNotes(findings?.failure?.note, file.note), findings?.omission);
  if (note !== undefined) record.note = note;
  record.description = verdict?.description ?? null;
  record.mime = verdict?.mime ?? null;
  record.category = wantsCategory && skipped === undefined ? (verdict?.category ?? 'unknown') : null;
  if (skipped !== undefined) record.skipped = skipped;
  record.extension = file.extension;
  record.mismatch = mismatch !== null;
  if (mismatch !== null) {
    record.mismatchSeverity = mismatch.severity;
    record.expectedExtensions = [...mismatch.expected];
  }
  Object.assign(record, findings?.digests);
  record.known = known;
  if (sets !== undefined) record.knownBy = sets.filter(({ role }) => role === known).map(({ path }) => path);
  record.tags = file.selectedBy === undefined ? [] : [...new Set(file.selectedBy.flatMap(({ tags }) => tags))];
  record.times = file.times;
  if (file.linkTarget !== undefined) record.linkTarget = file.linkTarget;
  return record;
}

function hasMadeUpName({ origin, address }: ListedFile): boolean {
  return origin === 'carved' || (origin === 'container' && /@\d+$/.test(address));
}

/** A parser that found the map reused or cut off already knows why reading stops there. */
export function effectiveIntegrity(listed: Integrity, findings: Findings | undefined): Integrity {
  return listed === 'overwritten' || listed === 'truncated' ? listed : (findings?.failure?.integrity ?? listed);
}
