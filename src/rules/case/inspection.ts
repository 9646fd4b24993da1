/** All that an examining thread knows of case rules. */
import type { Fact } from '../../facts/fact.js';
import type { Download } from '../../facts/zone-identifier.js';
import type { Reader } from '../../image/reader.js';
import type { FileTimes, Origin } from '../../record/record.js';
import type { Verdict } from '../verdict.js';

/** The costly facts that were worked out for one file, by name. Plain data. */
export type ContentFacts = Record<string, Fact<unknown>>;

/** What the walk knows of a file. */
export interface Candidate {
  /** Null for a member of an archive that has several names. */
  path: string | null;
  size: number;
  deleted: boolean;
  origin: Origin;
  extension: string | null;
  times: FileTimes;
  download?: Fact<Download>;
  /** It has other names, which may share what is found under this one. */
  isLinked?: boolean;
}

/** The rules' interest in one file. */
export interface Inspection {
  /** Takes the file's type, and reads the metadata that can still matter. `head` is in use until it settles. */
  probe(verdict: Verdict | null, head: Buffer, content: Reader): Promise<void> | undefined;
  /** Whether the content has to be read, and where it has to be kept if so. Call it once, before the first chunk. */
  open(spoolName: number | string): { needsBytes: boolean; spoolPath: string | null };
  /** Every byte in order, the head included. */
  update(chunk: Buffer): void;
  /** Always called, however much was read. */
  finish(): ContentFacts | undefined;
}

export interface Inspector {
  /** Null for most files: their names, sizes and times rule out all that is costly. */
  begin(file: Candidate): Inspection | null;
}
