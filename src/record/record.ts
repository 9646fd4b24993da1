import type { AudioTags } from '../facts/audio.js';
import type { DateSource } from '../facts/date-taken.js';
import type { Exif, Gps } from '../facts/exif/exif.js';
import type { Download } from '../facts/zone-identifier.js';
import type { Integrity } from '../fs/layout.js';
import type { ExportResult, RunResult } from './action-results.js';

/** ISO 8601 in UTC, at the file system's full precision. */
export interface FileTimes {
  modified: string | null;
  accessed: string | null;
  changed: string | null;
  created: string | null;
}

export type Origin = 'directory' | 'orphan' | 'journal' | 'carved' | 'container';

/** Why a file has no category although categories were asked for and it is not a known file. */
export type SkipReason = 'empty' | 'small' | 'link' | 'sparse' | 'no-content' | 'ignored';

/** A case rule or set that matched, with the metadata that the rule names and the file has. */
export interface RuleHit {
  rule: string;
  /** The named groups of its regular expressions. */
  groups?: Record<string, string>;
  /** Those of its texts and regular expressions that the content holds. */
  found?: string[];
  exif?: Exif['tags'];
  gps?: Gps;
  audio?: AudioTags;
  dateTaken?: string;
  dateTakenSource?: DateSource;
  download?: Download;
  /** Why some of the metadata could not be read. */
  note?: string;
}

/** One file or data stream. docs/records.md describes each field. */
export interface FileRecord {
  path: string;
  volumeOffset: number;
  fileSystem: string;
  address: string;
  size: number;
  deleted: boolean;
  origin: Origin;
  integrity: Integrity;
  note?: string;
  description: string | null;
  mime: string | null;
  category: string | null;
  skipped?: SkipReason;
  extension: string | null;
  mismatch: boolean;
  mismatchSeverity?: 'high' | 'medium' | 'low';
  expectedExtensions?: string[];
  md5?: string;
  sha1?: string;
  sha256?: string;
  known: 'alert' | 'exclude' | 'nsrl' | null;
  knownBy?: string[];
  tags: string[];
  times: FileTimes;
  linkTarget?: string;
  duplicateOf?: { path: string; volumeOffset: number; address: string };
  undecided?: { rule: string; reason: string }[];
  hits?: RuleHit[];
  savedAs?: string;
  exports?: ExportResult[];
  runs?: RunResult[];
}
