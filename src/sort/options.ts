import { availableParallelism } from 'node:os';
import { ALGORITHMS, type Algorithm } from '../base/digests.js';
import { SorterError } from '../base/errors.js';
import { openTimeZone } from '../base/time-zone.js';
import type { Warning } from '../base/warning.js';
import { validateCodePage } from '../fs/fat/code-page.js';
import { ENGINE_NAMES, type EngineName } from '../identify/engine.js';
import { MAX_JOBS } from '../limits/sort.js';
import type { PlannedAction } from '../record/action-results.js';
import type { FileRecord } from '../record/record.js';
import type { CaseRuleChoice } from '../rules/case/load.js';

/** How an image is opened. */
export interface ImageOptions {
  /** `-i`. The default is to probe. */
  imageType?: string;
  /** The zone in which FAT times were stored, such as `Europe/Berlin`. The default is UTC. */
  timeZone?: string;
  /** The code page of FAT short names. The default is 437. */
  codePage?: string;
}

/** What to sort and how. Plain data unless a rule holds a function, so that a job can be stored or sent elsewhere. */
export interface SortSettings extends ImageOptions, CaseRuleChoice {
  /** `-f`. The default is to probe. */
  fileSystem?: string;
  /** Where the one volume to sort starts, in bytes. The default is every volume. */
  offset?: number;
  /** The metadata address of the directory to start at. */
  startAddress?: number;
  /** `-b`: smaller files are recorded but not read. */
  minimumSize?: number;
  /** `-C`: this `.sort` file replaces the shipped ones. */
  onlyRuleFile?: string;
  /** `-c`: `.sort` files on top of the others. Case rules go in `rules`. */
  ruleFiles?: readonly string[];
  /** `--allow-exec`: lets `run` actions start programs. */
  allowExec?: boolean;
  /** `--dry-run`: report each planned action, and do none. */
  dryRun?: boolean;
  /** False is `-e`. */
  categories?: boolean;
  /** False is `-E`. */
  extensionChecks?: boolean;
  /** The digests to compute for each file, besides those that hash sets and rules need. */
  hashes?: readonly Algorithm[];
  /** `-a`: hash sets of files to flag. */
  alertSets?: readonly string[];
  /** `-x`: hash sets of files to leave out of the categories. */
  excludeSets?: readonly string[];
  /** `-n`: NSRL databases. */
  nsrlSets?: readonly string[];
  /** Where the indexes of large hash sets are kept. The default is the user's cache directory. */
  indexDirectory?: string;
  /** Also find files in free space, and pictures inside other files. */
  carve?: boolean;
  /** Also sort the members of ZIP, tar and gzip files. */
  expand?: boolean;
  /** False leaves out the deleted files that an ext3 or ext4 journal restores. */
  journal?: boolean;
  /** A file that lists the only files to sort. */
  select?: string;
  /** Hash the whole source, and compare with the digests that it stores. */
  verify?: boolean;
  /** MD5, SHA-1 or SHA-256 values that the whole source must have. They turn `verify` on. */
  expectedDigests?: readonly string[];
  /** What types files. The default is `builtin`. */
  engine?: EngineName;
  /** The number of threads that read files. The default is one for each core. */
  jobs?: number;
  /** Give up on a file when its thread has made no progress for this many seconds. The default is 300, and 0 is never. */
  stallTimeout?: number;
}

export interface Progress {
  /**
   * `hash-sets` while one is loaded or indexed, `resume` while a checkpoint is caught up with, then `files`, then
   * `verify` for what is left of that, and `html`, which counts no bytes.
   */
  phase: 'hash-sets' | 'resume' | 'files' | 'verify' | 'html';
  /** The records so far. */
  files: number;
  bytesDone: number;
  /** An estimate until every name has been listed. */
  bytesTotal: number;
}

export interface SortOptions extends SortSettings {
  signal?: AbortSignal;
  /** Called about ten times a second. */
  onProgress?: (progress: Progress) => void;
  onWarning?: (warning: Warning) => void;
  /** Hears each `echo` action, before the file's record is given out. */
  onEcho?: (text: string, record: FileRecord) => void;
  /** Hears each action that `dryRun` leaves undone. */
  onPlan?: (planned: PlannedAction) => void;
}

function usage(message: string): never {
  throw new SorterError('usage', message);
}

function checkWhole(name: string, value: number | undefined, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  usage(
    `${name} must be a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}, not ${value}`,
  );
}

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value)) usage(`unknown ${name} "${value}": use ${choices.join(', ')}`);
}

export function checkImageOptions(options: ImageOptions): void {
  openTimeZone(options.timeZone);
  validateCodePage(options.codePage);
}

export function checkSettings(settings: SortSettings): void {
  checkImageOptions(settings);
  checkWhole('offset', settings.offset, 0);
  checkWhole('startAddress', settings.startAddress, 0);
  checkWhole('minimumSize', settings.minimumSize, 0);
  checkWhole('jobs', settings.jobs, 1, MAX_JOBS);
  checkWhole('stallTimeout', settings.stallTimeout, 0);
  checkChoice('engine', settings.engine, ENGINE_NAMES);
  const { profiles, variableFiles, variables, referenceTime, dryRun } = settings;
  if (!hasCaseRules(settings) && (profiles?.length || variableFiles?.length || variables || referenceTime || dryRun)) {
    usage('--profile, --var, --vars, --reference-time and --dry-run go with --rules or --interesting');
  }
  for (const hash of settings.hashes ?? []) checkChoice('hash', hash, ALGORITHMS);
  if (settings.carve && settings.startAddress !== undefined)
    usage('--carve searches whole volumes, so it takes no directory to start at');
  if (settings.fileSystem === 'raw' && !settings.carve)
    usage('-f raw reads no file system, so only --carve can find files');
  if (settings.categories === false && settings.extensionChecks === false) {
    usage('-e (extension checks only) and -E (categories only) exclude each other');
  }
}

export function hasCaseRules({ rules, interestingFiles }: SortSettings): boolean {
  return Boolean(rules?.length || interestingFiles?.length);
}

export function jobCount(settings: SortSettings): number {
  return settings.jobs ?? Math.min(availableParallelism(), MAX_JOBS);
}
