// The declarations name Node's types, which TypeScript 6 and later no longer load unasked.
/// <reference types="node" preserve="true" />
export {
  type DiskImage,
  type OpenFileSystem,
  type OpenImageOptions,
  openImage,
  type WalkOptions,
} from './api/open-image.js';
export { type SortRun, sort } from './api/sort.js';
export { type SortToDirectoryOptions, sortToDirectory } from './api/sort-to-directory.js';
export { type ErrorCode, SorterError } from './base/errors.js';
export type { Warning } from './base/warning.js';
export type { Volume } from './fs/discovery.js';
export type { Integrity } from './fs/layout.js';
export type { PlannedAction } from './record/action-results.js';
export type { FileRecord } from './record/record.js';
export type { Rule, RuleAction, RuleCondition, RuleInput } from './rules/case/rule.js';
export type { DirectoryEntry } from './sort/browsing.js';
export type { Progress, SortOptions } from './sort/options.js';
export type { Summary } from './sort/summary.js';
export type { ByteSource, Source } from './threads/source.js';
