import { joinNotes } from '../base/notes.js';
import type { Warn } from '../base/warning.js';
import type { FileRecord } from '../record/record.js';
import type { Outcome } from '../rules/case/hit.js';
import type { CaseRules } from './case-rules.js';
import type { Findings } from './examiner.js';
import type { Batch } from './file-lister.js';
import type { ListedFile } from './listed-file.js';
import type { MemberPage } from './members.js';
import type { SortSettings } from './options.js';
import { buildRecord } from './record-builder.js';
import type { Selected } from './selection.js';
import { countRecord, isCutShort, type SortedVolume, type Summary } from './summary.js';

const FILE_WARNINGS = 20;

/** A record, and what saving its content needs. */
export interface Result {
  record: FileRecord;
  /** The content's spool file. Hard links share one. */
  spooled: string | undefined;
  /** Whether a later record will name the same spool file. */
  sharedWithLater: boolean;
  /** Set where a case rule matched. */
  outcome?: Outcome;
}

/** What a checkpoint keeps of an assembler, beside the summary. */
export interface AssemblerState {
  troubledFiles: number;
  linesFound: number[];
}

/** Turns examined batches, taken in order, into records, and keeps the summary's counts. */
export class Assembler {
  private readonly linkedContent = new Map<string, Findings>();
  private readonly linesFound = new Set<number>();
  private troubledFiles = 0;

  constructor(
    private readonly summary: Summary,
    private readonly settings: SortSettings,
    private readonly warn: Warn,
    private readonly rules?: CaseRules,
  ) {}

  saveState(): AssemblerState {
    return { troubledFiles: this.troubledFiles, linesFound: [...this.linesFound] };
  }

  restoreState({ troubledFiles, linesFound }: AssemblerState): void {
    this.troubledFiles = troubledFiles;
    for (const line of linesFound) this.linesFound.add(line);
  }

  /** Names the volume where there are several. */
  warnAbout(volume: SortedVolume): Warn {
    if (this.summary.volumes.filter(({ sorted }) => sorted).length === 1) return this.warn;
    const prefix = `${volume.fileSystem} at sector ${volume.offset / 512}: `;
    return ({ message, damage }) => this.warn({ message: prefix + message, damage });
  }

  assemble(volume: SortedVolume, batch: Batch, examined: Findings[]): Result[] {
    this.countUnrecorded(batch);
    let next = 0;
    return batch.files.map((file) =>
      this.result(volume, file, this.findingsFor(file, file.runs === null ? undefined : examined[next++])),
    );
  }

  countUnrecorded({ nonFiles, reallocated }: Pick<Batch, 'nonFiles' | 'reallocated'>): void {
    const { counts } = this.summary;
    counts.nonFiles += nonFiles;
    counts.reallocated += reallocated;
    counts.names += nonFiles + reallocated;
  }

  /** A hard link shares the findings of the first. */
  findingsFor(file: ListedFile, own: Findings | undefined): Findings | undefined {
    if (file.linksLeft < 0) return own;
    const findings = own ?? this.linkedContent.get(file.address);
    if (file.linksLeft > 0 && findings !== undefined) this.linkedContent.set(file.address, findings);
    else this.linkedContent.delete(file.address);
    return findings;
  }

  /** `inside` is the first page of a container's members, which has more to say in its record. */
  result(volume: SortedVolume, file: ListedFile, own: Findings | undefined, inside?: MemberPage): Result {
    let findings = own;
    if (inside !== undefined && own !== undefined) {
      file.note = joinNotes(file.note, inside.note);
      findings = { ...own, omission: joinNotes(own.omission, inside.omission) };
    }
    const record = buildRecord(file, findings, volume, this.settings, this.summary.hashSets);
    const result: Result = { record, spooled: findings?.spooled, sharedWithLater: file.linksLeft > 0 };
    if (this.rules === undefined) countRecord(this.summary.counts, record);
    else {
      result.outcome = this.rules.apply(file, record, findings);
      if (file.isDirectory) return result;
      // A rule can give a category to a file that was not examined, which then counts only there.
      countRecord(this.summary.counts, record.category === null ? record : { ...record, skipped: undefined });
    }
    for (const { line } of file.selectedBy ?? []) this.linesFound.add(line);
    this.reportTrouble(volume, record, findings);
    return result;
  }

  /** For what no record can say, because the container's has gone out or is not wanted. */
  reportOmission(volume: SortedVolume, path: string, omission: string): void {
    this.warnAbout(volume)({ message: `${path}: ${omission}`, damage: false });
  }

  finish(selection: readonly Selected[] = []): void {
    if (this.troubledFiles > FILE_WARNINGS) {
      const more = this.troubledFiles - FILE_WARNINGS;
      this.warn({
        message: `${more} more files could not be read or examined whole: see their records`,
        damage: false,
      });
    }
    this.rules?.finish(this.warn);
    for (const { line, path } of selection.filter((item) => !this.linesFound.has(item.line))) {
      this.warn({ message: `${this.settings.select}:${line}: ${path} was selected but not found`, damage: false });
    }
  }

  private reportTrouble(volume: SortedVolume, record: FileRecord, findings: Findings | undefined): void {
    for (const warning of findings?.warnings ?? []) this.warn(warning);
    // A broken member is its archive's fault. Where the evidence is at fault, the archive's own record says so.
    if (record.origin === 'container') return;
    const damage = !record.deleted && isCutShort(record);
    if (damage) this.summary.damaged = true;
    if ((damage || findings?.omission !== undefined) && ++this.troubledFiles <= FILE_WARNINGS) {
      this.warnAbout(volume)({ message: `${record.path}: ${record.note}`, damage });
    }
  }
}
