/** The fixed names in an output directory. */

/** Stands in run.json, and covers everything in the directory. */
export const OUTPUT_FORMAT_VERSION = 1;

export const RUN_FILE = 'run.json';
export const RECORDS_FILE = 'files.jsonl';
export const CSV_FILE = 'files.csv';
export const SUMMARY_FILE = 'sorter.sum';
/** Not `.txt`, so that scripts which take every text file for a category pass over it. */
export const INTEGRITY_FILE = 'integrity.log';
/** Each path that an export made, in order, as a JSON string. A folder's ends in a slash. */
export const EXPORTS_FILE = 'exports.log';
/** The directories that are hits of Interesting Files sets. */
export const DIRECTORIES_FILE = 'directories.jsonl';
export const SPOOL_FOLDER = '.sorter-spool';
export const CHECKPOINT_FOLDER = '.sorter-checkpoint';
export const LOCK_PREFIX = '.sorter-lock.';
/** What run.json is called while --force removes its run. */
export const REPLACED_RUN_FILE = '.sorter-replaced';
/** Follows a report's name until it is whole. */
export const PARTIAL = '.partial';
