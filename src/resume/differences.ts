/** Says in words how a run's inputs differ from those of the run that it is to resume. */
import type { FileStamp, RunInputs } from '../report/run-inputs.js';

const VALUE_LENGTH = 80;

const FLAGS: Record<string, string> = {
  imageType: '-i',
  fileSystem: '-f',
  offset: '-o, in bytes',
  startAddress: 'meta_addr',
  timeZone: '--time-zone',
  codePage: '--code-page',
  minimumSize: '-b',
  onlyRuleFile: '-C',
  ruleFiles: '-c',
  categories: '-e',
  extensionChecks: '-E',
  hashes: '-md5, -sha1, -sha256',
  alertSets: '-a',
  excludeSets: '-x',
  nsrlSets: '-n',
  carve: '--carve',
  expand: '--expand',
  journal: '--no-journal',
  select: '--select',
  verify: '--verify',
  expectedDigests: '--verify-hash',
  engine: '--engine',
  save: '-s',
  html: '-h',
  templateDirectory: '--templates',
  mountPoint: '-m',
  unknownReport: '-U',
  rules: '--rules',
  interestingFiles: '--interesting',
  profiles: '--profile',
  variables: '--var',
  variableFiles: '--vars',
  referenceTime: '--reference-time',
  allowExec: '--allow-exec',
};

function shown(value: unknown): string {
  if (value === undefined) return 'not set';
  const text = JSON.stringify(value);
  return text.length > VALUE_LENGTH ? `${text.slice(0, VALUE_LENGTH)}...` : text;
}

function changed(what: string, was: unknown, is: unknown): string[] {
  return was === is ? [] : [`${what} was ${was}, and is now ${is}`];
}

function fileDifferences(kind: string, was: FileStamp[], is: FileStamp[]): string[] {
  if (was.length !== is.length) return changed(`the number of ${kind}s`, was.length, is.length);
  return is.flatMap(({ path, size, modified, sha256 }, index) => {
    const earlier = was[index];
    if (sha256 !== earlier.sha256) return [`the ${kind} ${path} has changed`];
    if (size !== earlier.size) return [`${path} had ${earlier.size} bytes, and now has ${size}`];
    return changed(`the modification time of ${path}`, earlier.modified, modified);
  });
}

/** What shows before anything has been loaded. */
export function requestDifferences(
  was: RunInputs,
  is: Pick<RunInputs, 'version' | 'options'>,
  source: string,
): string[] {
  const names = [...new Set([...Object.keys(was.options), ...Object.keys(is.options)])];
  return [
    ...changed("the program's version", was.version, is.version),
    ...changed('the source', was.source.name, source),
    ...names
      .filter((name) => JSON.stringify(was.options[name]) !== JSON.stringify(is.options[name]))
      .map((name) => {
        const option = Object.hasOwn(FLAGS, name) ? `${name} (${FLAGS[name]})` : name;
        return `the option ${option} was ${shown(was.options[name])}, and is now ${shown(is.options[name])}`;
      }),
  ];
}

/** Leaves out what comes with a release: its engine, and the rule files that no option names. */
export function withoutRelease(inputs: RunInputs): RunInputs {
  const named = Object.values(inputs.options).flat();
  return { ...inputs, engine: '', ruleFiles: inputs.ruleFiles.filter(({ path }) => named.includes(path)) };
}

export function contentDifferences(was: RunInputs, is: RunInputs): string[] {
  const source = [
    ...changed("the source's size", was.source.size, is.source.size),
    ...(was.source.sampleSha256 === is.source.sampleSha256 ? [] : ["the source's content has changed"]),
    ...fileDifferences('source file', was.source.files, is.source.files).map((text) => `the source differs: ${text}`),
  ];
  const pipes = is.hashSets.filter(({ sha256 }) => sha256 === undefined);
  return [
    ...source.slice(0, 1),
    ...changed('the engine', was.engine, is.engine),
    ...fileDifferences('rule file', was.ruleFiles, is.ruleFiles),
    ...fileDifferences('hash set', was.hashSets, is.hashSets),
    ...pipes.map(({ path }) => `the hash set ${path} is no file, so it cannot be compared`),
    ...(was.selectionSha256 === is.selectionSha256 ? [] : [`the selection in ${is.options.select} has changed`]),
  ];
}
