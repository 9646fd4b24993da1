/** The command line of the sort, and what it means for the library. */
import type { Command } from 'commander';
import type { SortToDirectoryOptions } from '../api/sort-to-directory.js';
import { ALGORITHMS } from '../base/digests.js';
import { SorterError } from '../base/errors.js';
import { DEFAULT_ENGINE, ENGINE_NAMES, type EngineName } from '../identify/engine.js';
import {
  addSourceOptions,
  commander,
  examplesText,
  newCommand,
  offsetInBytes,
  parseArguments,
  parseCount,
  splitOperands,
} from './tool-command.js';

const FORMATS = ['text', 'jsonl', 'csv'] as const;
export type ListFormat = (typeof FORMATS)[number];

type Switch =
  | 'l'
  | 'h'
  | 'e'
  | 'E'
  | 'U'
  | 's'
  | 'v'
  | 'md5'
  | 'sha1'
  | 'sha256'
  | 'force'
  | 'resume'
  | 'dryRun'
  | 'allowExec'
  | 'verify'
  | 'carve'
  | 'expand'
  | 'journal';
type Text =
  'd' | 'f' | 'i' | 'o' | 'm' | 'C' | 'timeZone' | 'codePage' | 'indexDir' | 'select' | 'templates' | 'referenceTime';
type Repeated = 'c' | 'a' | 'x' | 'n' | 'verifyHash' | 'rules' | 'interesting' | 'profile' | 'var' | 'vars';
type Flags = Partial<Record<Switch, boolean> & Record<Text, string> & Record<Repeated, string[]>> & {
  b?: number;
  jobs?: number;
  stallTimeout?: number;
  format?: ListFormat;
  engine?: EngineName;
};

export interface SortRequest {
  images: string[];
  /** Null for `-l`. */
  directory: string | null;
  format: ListFormat;
  verbose: boolean;
  options: SortToDirectoryOptions;
}

const EXAMPLES = examplesText([
  ['sorter -d out disk.E01', 'sort every volume'],
  ['sorter -f ntfs -o 2048 -d out -h -s -md5 disk.dd', 'one volume, with an HTML report, saved files and MD5'],
  ['sorter -d out -a bad.md5 -n RDS.db disk.001', 'alert on some files, and leave out known ones'],
  [
    'sorter -d out --carve --expand --rules credentials disk.E01',
    'look in free space and archives too, and tag keys and password stores',
  ],
  ['sorter -d out --resume disk.E01', 'go on with the first example after an interruption'],
  ['sorter -l /dev/sda | nc lab-host 9000', 'write nothing on this machine'],
]);

const EPILOGUE = `
Other commands (each has --help):
  sorter fls    list names
  sorter icat   extract a file
  sorter ils    list metadata
  sorter mmls   list partitions
  sorter hfind  search and index hash sets
${EXAMPLES}

Exit status: 0 finished; 1 could not run; 2 finished, but live data was damaged
or a recognised volume could not be read.`;

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function sortCommand(): Command {
  const command = newCommand(
    'sorter',
    'Sort the live and deleted files of a disk image by their content. The image is raw, split or E01, a device or a folder. Several are the segments of one, and meta_addr is the address of a directory to start at.',
  )
    .usage('[options] image [images] [meta_addr]')
    .argument('<image...>')
    .addHelpText('after', EPILOGUE);
  command
    .optionsGroup('Output (-d or -l is required):')
    .option('-d <dir>', 'write reports to this directory')
    .option('-l', 'list on standard output, and write no file')
    .addOption(new commander.Option('--format <format>', 'the form of -l, by default text').choices(FORMATS))
    .option('-s', 'save the content of categorised files')
    .option('-h', 'also write an HTML report; with -s it has a gallery')
    .option('--templates <dir>', 'your own templates for -h')
    .option('-U', 'write no report of unknown types')
    .option('-m <mnt>', 'a prefix for the paths in text and HTML reports')
    .option('--force', "replace an earlier run's results")
    .option('--resume', 'with -d, go on with an interrupted run');
  addSourceOptions(command)
    .option('--time-zone <zone>', 'the zone that FAT times were stored in (default: UTC)')
    .option('-b <size>', 'record files of fewer bytes without reading them', parseCount)
    .option('--select <list>', 'sort, and with -d save, only the files in this list')
    .option('--verify', 'hash the whole source, and compare with the digests that it stores')
    .option('--verify-hash <hex>', 'also compare with this MD5, SHA-1 or SHA-256 (repeatable)', collect);
  return command
    .optionsGroup('Finding more:')
    .option('--carve', 'find files in free space, and pictures inside other files')
    .option('--expand', 'sort the members of ZIP, tar and gzip files')
    .option('--no-journal', 'do not restore deleted files from an ext3 or ext4 journal')
    .optionsGroup('Categories and mismatches:')
    .option('-c <file>', '.sort rules on top of the standard ones (repeatable)', collect)
    .option('-C <file>', '.sort rules in place of the standard ones')
    .option('-e', 'check extensions only')
    .option('-E', 'sort into categories only')
    .optionsGroup('Case rules:')
    .option(
      '--rules <file>',
      'YAML or JSON rules, or a shipped pack: browser-data, credentials, downloads, photos-by-date, user-programs (repeatable)',
      collect,
    )
    .option('--interesting <file>', "The Sleuth Kit's Interesting Files XML (repeatable)", collect)
    .option('--profile <name>', 'also run the rules of this profile (repeatable)', collect)
    .option('--var <name=value>', 'a variable for the rules (repeatable)', collect)
    .option('--vars <file>', 'a YAML or JSON file of variables (repeatable)', collect)
    .option('--reference-time <time>', 'what ages are counted back from, as 2024-03-31T12:00Z (default: now)')
    .option('--allow-exec', 'let rules start programs')
    .option('--dry-run', 'print each action that the rules would do, and write nothing')
    .optionsGroup('Hashes (also with one dash, as -md5):')
    .option('--md5', 'compute MD5')
    .option('--sha1', 'compute SHA-1')
    .option('--sha256', 'compute SHA-256')
    .option('-a <file>', 'a hash set of files to alert on (repeatable)', collect)
    .option('-x <file>', 'a hash set of files to leave out (repeatable)', collect)
    .option('-n <file>', 'an NSRL database (repeatable)', collect)
    .option('--index-dir <dir>', "where large sets' indexes are kept (default: the user's cache)")
    .optionsGroup('Running:')
    .option('--jobs <n>', 'threads that read files (default: one for each core)', parseCount)
    .option(
      '--stall-timeout <seconds>',
      'give up on a file after this long without progress (default: 300; 0: never)',
      parseCount,
    )
    .addOption(
      new commander.Option('--engine <name>', `what types files, by default ${DEFAULT_ENGINE}`).choices(ENGINE_NAMES),
    )
    .option('-v', 'say on standard error what was opened and loaded');
}

/** Spellings that the parser would misread, such as `-md5` for `-m d5`. An option's value is left alone. */
function respelled(command: Command, args: string[]): string[] {
  const takesValue = new Set(
    command.options.filter(({ required }) => required).map(({ short, long }) => short ?? long),
  );
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((arg, index) => {
    if (index >= end || takesValue.has(args[index - 1])) return arg;
    if (/^-(md5|sha1|sha256)$/.test(arg)) return `-${arg}`;
    if (arg === '--verify' && /^[\da-f]{32,64}$/i.test(args[index + 1] ?? '')) return '--verify-hash';
    return arg.replace(/^--verify=/, '--verify-hash=');
  });
}

function checkCombination(flags: Flags): void {
  const refuse = (message: string): never => {
    throw new SorterError('usage', message);
  };
  if (flags.l ? flags.d !== undefined : flags.d === undefined && !flags.dryRun)
    refuse('give either -d DIR, to write reports, or -l, to list (see sorter --help)');
  if (flags.l && flags.s) refuse('-s saves files, so it needs -d instead of -l');
  if (flags.l && flags.h) refuse('-h writes pages, so it needs -d instead of -l');
  if (flags.templates !== undefined && !flags.h) refuse('--templates goes with -h');
  if (flags.l && flags.force) refuse('--force replaces reports, so it needs -d instead of -l');
  if (flags.l && flags.resume) refuse('--resume goes on with the reports in a directory, so it needs -d instead of -l');
  if (!flags.l && flags.format) refuse('--format goes with -l; -d always writes text, files.jsonl and files.csv');
}

function variablesOf(assignments: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    assignments.map((assignment) => {
      const [, name, value] = /^([^\s=.]+)=(.*)$/s.exec(assignment) ?? [];
      if (name !== undefined) return [name, value];
      throw new SorterError('usage', `--var takes NAME=VALUE, with no dot or space in the name, not "${assignment}"`);
    }),
  );
}

export function parseSortRequest(args: string[]): SortRequest {
  const command = sortCommand();
  if (args.length === 0 || args.join() === '-h') {
    throw new SorterError(
      'usage',
      `${args.length === 0 ? 'no image was given' : '-h asks for HTML'}; sorter --help shows the usage`,
    );
  }
  const { flags, operands } = parseArguments<Flags>(
    command,
    args.join() === 'help' ? ['--help'] : respelled(command, args),
  );
  checkCombination(flags);
  const { images, last: start } = splitOperands(operands, /^\d+(-\d+){0,2}$/);
  const options: SortToDirectoryOptions = {
    imageType: flags.i,
    fileSystem: flags.f,
    offset: offsetInBytes(flags.o),
    startAddress: start === undefined ? undefined : Number.parseInt(start, 10),
    timeZone: flags.timeZone,
    codePage: flags.codePage,
    minimumSize: flags.b,
    onlyRuleFile: flags.C,
    ruleFiles: flags.c,
    rules: flags.rules,
    interestingFiles: flags.interesting,
    profiles: flags.profile,
    variables: flags.var && variablesOf(flags.var),
    variableFiles: flags.vars,
    referenceTime: flags.referenceTime,
    allowExec: flags.allowExec,
    dryRun: flags.dryRun,
    categories: !flags.e,
    extensionChecks: !flags.E,
    hashes: ALGORITHMS.filter((algorithm) => flags[algorithm]),
    alertSets: flags.a,
    excludeSets: flags.x,
    nsrlSets: flags.n,
    indexDirectory: flags.indexDir,
    carve: flags.carve,
    expand: flags.expand,
    journal: flags.journal,
    select: flags.select,
    verify: flags.verify,
    expectedDigests: flags.verifyHash,
    engine: flags.engine,
    jobs: flags.jobs,
    stallTimeout: flags.stallTimeout,
    save: flags.s,
    html: flags.h,
    templateDirectory: flags.templates,
    mountPoint: flags.m,
    unknownReport: !flags.U,
    force: flags.force,
    resume: flags.resume,
    commandLine: args,
  };
  // A dry run writes nothing, so it needs no directory of its own.
  const directory = flags.l ? null : (flags.d ?? '.');
  return { images, directory, format: flags.format ?? 'text', verbose: flags.v === true, options };
}
