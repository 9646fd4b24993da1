/**
 * Values in one rule or data file, with its aliases expanded. A list of 100,000 digests fits; more belongs in a hash
 * set.
 * @past an error names the file and line
 */
export const DOCUMENT_VALUES = 250_000;

/**
 * Words, signs and runs of white space in one YAML file. The parser keeps some hundred bytes for each.
 * @past an error names the file and line
 */
export const DOCUMENT_TOKENS = 750_000;

/**
 * Characters in all the globs, searches and templates of a run, with their braces expanded. Every thread holds them, and
 * aliases repeat them for nothing.
 * @past an error names the file and line
 */
export const COMPILED_CHARACTERS = 2_000_000;

/**
 * The characters that a regex counts as, since a short one can compile to thousands of instructions.
 * @past an error names the file and line
 */
export const REGEX_WEIGHT = 1000;

/**
 * Characters in one document's values, with its aliases and variables expanded: four times the largest file.
 * @past an error names the file and line
 */
export const DOCUMENT_CHARACTERS = 16 << 20;

/**
 * Lists and mappings inside one another. The YAML parser and every pass over a condition recurse.
 * @past an error names the file and line
 */
export const DOCUMENT_DEPTH = 64;

/**
 * The patterns that the braces of one glob stand for. They multiply.
 * @past an error names the file and line
 */
export const GLOB_ALTERNATIVES = 1024;

/**
 * Characters in a rule's or a set's name, which stands in records, reports and file names.
 * @past an error names the file and line
 */
export const RULE_NAME_LENGTH = 200;

/**
 * Bytes that one `bytes` condition compares. Longer runs are for `content`.
 * @past an error names the file and line
 */
export const COMPARED_BYTES = 4096;

/** Folders whose enclosing hits are remembered. The walk is depth first, so few are in use at once. */
export const CACHED_FOLDERS = 4096;

/**
 * Programs of one `run` action at once, and the seconds that one may take: the longest timer that Node.js has.
 * @past an error names the file and line
 */
export const RUN_PARALLEL = 64;
export const RUN_SECONDS = 2_000_000;
