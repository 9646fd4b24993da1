/** What the main thread and the examining threads tell each other about the files inside files. */
import type { Integrity } from '../fs/layout.js';
import type { FileTimes, SkipReason } from '../record/record.js';
import type { Assignment, Findings, Task } from './examiner.js';

/**
 * Members in one message. It is above the members that a small bomb may have, so that the outermost record, which goes
 * with the first page, can tell of a limit that is met deep inside.
 */
export const PAGE_MEMBERS = 16_384;

export interface MemberSettings {
  minimumSize: number;
  timeZone: string | undefined;
  codePage: string | undefined;
}

/** What looking inside a file needs to know of it. */
export interface Holder {
  /** Its last name, after which a gzip file without a stored name names its content. */
  name: string;
  integrity: Integrity;
  /** Under --select, the only members to give: their paths, less the holder's. */
  wanted?: string[];
}

export interface FoundMember {
  /** These two extend the outermost file's. */
  path: string;
  address: string;
  size: number;
  integrity: Integrity;
  note: string | undefined;
  extension: string | null;
  times: FileTimes;
  linkTarget: string | undefined;
  skipped: SkipReason | undefined;
  findings: Findings | undefined;
}

export interface MemberPage {
  members: FoundMember[];
  /** Directories and devices. */
  nonFiles: number;
  /** For the outermost file's record: what is wrong with it, and why some of it was left out. */
  note?: string;
  omission?: string;
  /** The thread that holds the walk, if there is more. */
  nextFrom?: number;
}

export interface PageRequest {
  /** Unique in the run. Spool files are named after it. */
  walk: string;
  page: number;
  assignment: Omit<Assignment, 'tasks'>;
  task: Task;
  findings: Findings;
}
