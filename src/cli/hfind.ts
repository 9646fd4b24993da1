import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { SorterError, systemError } from '../base/errors.js';
import { escapeText } from '../base/escape.js';
import { decodeText } from '../base/text-decoding.js';
import { type Finding, HashFinder, INDEX_TYPES, indexHashSet } from '../hashset/finder.js';
import type { PrepareOptions } from '../hashset/prepare.js';
import { EarlyExit, Output, print, WarningPrinter } from './output.js';
import { ProgressLine } from './progress.js';
import { examplesText, newCommand, parseArguments } from './tool-command.js';

interface Flags {
  i?: string;
  f?: string;
  e?: boolean;
  q?: boolean;
  indexDir?: string;
}

const INTERRUPTED = 130;

const EXAMPLES = examplesText([
  ['sorter hfind NSRLFile.txt 76b1f4de1522c20b67acc132937cf82e', 'the names that a set has for one hash'],
  ['sha256sum suspect/* | sorter hfind RDS.db', 'look up some files'],
  ['sorter hfind -i auto large.md5', "build a large set's index ahead of the sort"],
]);

function parse(args: string[]): { flags: Flags; database: string; hashes: string[] } {
  const command = newCommand('sorter hfind', 'Look up MD5, SHA-1 or SHA-256 hashes in a hash set, or index one.')
    .argument('<db_file>', 'a hash set in any format that the sort reads')
    .argument('[hashes...]', 'the hashes to look up (default: one on each line of standard input)')
    .addHelpText('after', EXAMPLES)
    .optionsGroup('Looking up:')
    .option('-f <file>', 'look up the hash on each line of this file')
    .option('-q', 'look up one hash, and print 1 if it is found, else 0')
    .option('-e', "accepted for The Sleuth Kit's sake; it prints the same")
    .optionsGroup('Indexing:')
    .option('-i <type>', `build the index, which is never required: ${[...INDEX_TYPES.keys()].join(', ')}`)
    .option('--index-dir <dir>', "where indexes are kept (default: the user's cache directory)");
  const { flags, operands } = parseArguments<Flags>(command, args);
  const [database, ...hashes] = operands;
  const refuse = (clash: unknown, message: string): void => {
    if (clash) throw new SorterError('usage', message);
  };
  refuse(flags.i !== undefined && (flags.e || flags.q || flags.f !== undefined), '-i cannot be used with -e, -q or -f');
  refuse(flags.e && flags.q, '-e cannot be used with -q');
  refuse(flags.f !== undefined && hashes.length > 0, '-f cannot be used with hashes on the command line');
  refuse(flags.q && hashes.length > 1, '-q takes only one hash');
  return { flags, database, hashes };
}

function linesOfFile(path: string): string[] {
  try {
    return decodeText(readFileSync(path)).split(/\r\n|[\r\n]/);
  } catch (error) {
    throw systemError('io', `read ${path}`, error);
  }
}

/** A line's first word, so that md5sum's output will do. Without its marks and zeros, a piped UTF-16 hash is ASCII. */
function hashOnLine(line: string): string | undefined {
  const word = /[^\s\\]\S*/.exec(line.replace(/[\0\ufffd]/g, ''))?.[0];
  return word?.startsWith('#') ? undefined : word;
}

function answerText(hash: string, { found, names, format }: Finding): string {
  if (!found) return `${hash}\tHash Not Found\n`;
  const shown = format === 'kdb' ? hash.toLowerCase() : hash.toUpperCase();
  const lines = (names.length > 0 ? names : ['File name not available']).map(
    (name) => `${shown}\t${escapeText(name)}\n`,
  );
  return lines.join('');
}

async function lookUp(finder: HashFinder, flags: Flags, hashes: string[], progress: ProgressLine): Promise<void> {
  const output = new Output();
  const listed = flags.f === undefined ? hashes : linesOfFile(flags.f);
  const input = flags.f === undefined && hashes.length === 0 ? createInterface({ input: process.stdin }) : undefined;
  try {
    for await (const line of input ?? listed) {
      const hash = hashes.length > 0 ? line : hashOnLine(line);
      if (hash === undefined) continue;
      const finding = await finder.find(hash);
      progress.clear();
      output.text(flags.q ? `${Number(finding.found)}\n` : answerText(hash, finding));
      if (flags.q) break;
      // The other end of a pipe may wait for this answer before it sends the next hash.
      if (input !== undefined) output.flush();
    }
  } finally {
    if (input !== undefined) process.stdin.destroy();
    finder.close();
    output.flush();
  }
}

export async function run(args: string[]): Promise<number> {
  const { flags, database, hashes } = parse(args);
  const progress = new ProgressLine();
  const warnings = new WarningPrinter();
  const stopper = new AbortController();
  const options: PrepareOptions = {
    indexDirectory: flags.indexDir,
    mayWrite: true,
    signal: stopper.signal,
    warn(warning) {
      progress.clear();
      warnings.warn(warning);
    },
    onProgress: ({ path, done, total }) => progress.update(`reading ${path}`, done, total),
  };
  // An interrupted build removes its partial index. A second interrupt ends the process at once.
  const interrupt = (): void => stopper.abort(new EarlyExit(INTERRUPTED));
  try {
    if (flags.i === undefined) {
      await lookUp(new HashFinder(database, options, !flags.q), flags, hashes, progress);
    } else {
      process.once('SIGINT', interrupt);
      const isBuilt = await indexHashSet(database, flags.i, options);
      progress.clear();
      print(isBuilt ? 'Index created\n' : 'No index is needed: this database is searched in place\n');
    }
  } finally {
    process.off('SIGINT', interrupt);
    progress.clear();
  }
  return 0;
}
