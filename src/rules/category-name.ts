import { CATEGORY_NAME_LENGTH } from '../limits/rules.js';

export const UNKNOWN = 'unknown';
export const IGNORE = 'ignore';

/** The other reports and files that a sort writes. */
const OUTPUT_NAMES = [
  UNKNOWN,
  'mismatch',
  'alert',
  'exclude',
  'mismatch_exclude',
  'files',
  'run',
  'index',
  'sorter',
  'integrity',
];
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)$/;

/** Why a lower-case name cannot be a category, whose report and folder are named after it. Null if it can. */
export function categoryNameProblem(name: string): string | null {
  if (!/^\w+$/.test(name)) return 'may hold only ASCII letters, digits and underscores';
  if (name.length > CATEGORY_NAME_LENGTH) return `has more than ${CATEGORY_NAME_LENGTH} characters`;
  if (OUTPUT_NAMES.includes(name)) return 'is reserved for other output';
  if (WINDOWS_DEVICE.test(name)) return 'is a device on Windows, where no file can have it';
  // As the key of a plain object, in a summary or a template, it would vanish.
  return name === '__proto__' ? 'is reserved' : null;
}
