/** What callers may rely on. A name may be added here, but never changed or removed. */
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../dist/index.js';
import { ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';
import { EXAMPLE, sortInto } from '../support/sort.js';

const words = (text) => text.trim().split(/\s+/);

const VALUES = 'SorterError openImage sort sortToDirectory';
const TYPES = `ByteSource DirectoryEntry DiskImage ErrorCode FileRecord Integrity OpenFileSystem OpenImageOptions
  PlannedAction Progress Rule RuleAction RuleCondition RuleInput SortOptions SortRun SortToDirectoryOptions Source Summary
  Volume WalkOptions Warning`;

const SORT_OPTIONS = `imageType timeZone codePage fileSystem offset startAddress minimumSize select verify expectedDigests
  carve expand journal ruleFiles onlyRuleFile categories extensionChecks rules interestingFiles profiles variables
  variableFiles referenceTime allowExec dryRun hashes alertSets excludeSets nsrlSets indexDirectory engine jobs
  stallTimeout signal onProgress onWarning onEcho onPlan`;
const DIRECTORY_OPTIONS = 'save html templateDirectory mountPoint unknownReport force resume commandLine onNotice';
const RECORD = `path volumeOffset fileSystem address size deleted origin integrity note description mime category skipped
  extension mismatch mismatchSeverity expectedExtensions md5 sha1 sha256 known knownBy tags times linkTarget duplicateOf
  undecided hits savedAs exports runs`;
const SUMMARY = `complete damaged engine source verification volumes ruleFiles caseRules referenceTime hashSets hashes counts
  actions warnings warningsOmitted`;
const METADATA = 'exif gps audio dateTaken dateTakenSource download';
const VOLUME = 'offset size sectorSize partition fileSystem status note';
const RUN_RESULT = 'rule program status exitCode stdout stderr note';

/** A path leads through fields, and through the items of arrays. */
const FIELDS = {
  SortOptions: SORT_OPTIONS,
  SortToDirectoryOptions: `${SORT_OPTIONS} ${DIRECTORY_OPTIONS}`,
  OpenImageOptions: 'imageType timeZone codePage onWarning',
  WalkOptions: 'startAddress recursive signal',
  ByteSource: 'name size read',
  DiskImage: 'size warnings volumes openFileSystem close',
  OpenFileSystem: 'type label walk createReadStream',
  DirectoryEntry: 'path address kind size deleted reallocated integrity note times linkTarget',
  Volume: VOLUME,
  Warning: 'message damage',
  Progress: 'phase files bytesDone bytesTotal',
  PlannedAction: 'path rule action detail',
  Rule: 'name description when do priority enabled stop profiles dateOrder',
  RuleInput: `${RECORD} ${METADATA} name stem folder vars`,
  SortRun: 'summary',
  FileRecord: RECORD,
  'FileRecord.times': 'modified accessed changed created',
  'FileRecord.duplicateOf': 'path volumeOffset address',
  'FileRecord.undecided': 'rule reason',
  'FileRecord.hits': `rule groups found note ${METADATA}`,
  'FileRecord.hits.gps': 'latitude longitude altitude',
  'FileRecord.hits.audio': 'title artist albumArtist album composer genre comment year track disc',
  'FileRecord.hits.download': 'zone url referrer host',
  'FileRecord.exports': 'rule path identical link note',
  'FileRecord.runs': RUN_RESULT,
  Summary: SUMMARY,
  'Summary.engine': 'name version',
  'Summary.source': 'name format size segments acquisition',
  'Summary.source.segments': 'path size',
  'Summary.source.acquisition': 'details storedHashes unreadableRanges',
  'Summary.verification': 'computed expected matches error',
  'Summary.verification.expected': 'algorithm value from',
  'Summary.volumes': `${VOLUME} label sorted`,
  'Summary.ruleFiles': 'path sha256',
  'Summary.caseRules': 'profiles variables rules',
  'Summary.caseRules.rules': 'name place hits undecided',
  'Summary.hashSets': 'role path format algorithms hashes badLines badLineNumbers',
  'Summary.counts': `names records bytes deleted nonFiles reallocated notExamined noContent ignored alerts excluded
    mismatches excludedMismatches categories integrity`,
  'Summary.actions': 'exports runs firstFailure commands sets',
  'Summary.actions.exports': 'written identical skipped',
  'Summary.actions.commands': `${RUN_RESULT} when`,
  'Summary.actions.sets': 'name description report files directories',
};

const CHOICES = {
  ErrorCode: 'usage corrupt truncated unsupported limit io rules hashset output',
  Integrity: 'intact guessed overwritten truncated encrypted absent unreadable',
  'FileRecord.origin': 'directory orphan journal carved container',
  'FileRecord.skipped': 'empty small link sparse no-content ignored',
  'FileRecord.known': 'alert exclude nsrl',
  'FileRecord.mismatchSeverity': 'high medium low',
  'FileRecord.runs.status': 'ok failed timeout skipped',
  'SortOptions.hashes': 'md5 sha1 sha256',
  'SortOptions.engine': 'builtin libmagic mmmagic',
  'Volume.status': 'readable unsupported unused unrecognised',
  'Progress.phase': 'hash-sets resume files verify html',
  'PlannedAction.action': 'tag category ignore echo export link run before after skip',
  'DirectoryEntry.kind':
    'file directory link fifo character-device block-device socket virtual virtual-directory unknown',
};

function typeAt(path) {
  const [name, ...fields] = path.split('.');
  return fields.reduce((type, field) => `Item<${type}['${field}']>`, `api.${name}`);
}

/** Compiles only if the type is the union of exactly these names. */
function claim(type, names) {
  const members = words(names).map((name) => `${JSON.stringify(name)}: 0`);
  return `({ ${members.join(', ')} }) satisfies Record<${type}, 0>;`;
}

/** A project with the declarations and Node's types alone: none of the package's own dependencies may be needed. */
function project(source) {
  const folder = scratch();
  const installed = join(folder, 'node_modules/disk-sorter');
  cpSync(join(ROOT, 'dist'), join(installed, 'dist'), { recursive: true, filter: (path) => !path.endsWith('.js') });
  cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
  mkdirSync(join(folder, 'node_modules/@types'));
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(folder, 'node_modules/@types/node'), 'junction');
  writeFileSync(join(folder, 'main.mts'), source);
  const compilerOptions = { module: 'NodeNext', target: 'ES2022', lib: ['ES2022'], strict: true, noEmit: true };
  const strictest = {
    skipLibCheck: false,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    types: [],
  };
  const config = { compilerOptions: { ...compilerOptions, ...strictest }, files: ['main.mts'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  return folder;
}

test('the package exports these values and types, and no more', () => {
  expect(Object.keys(library).sort()).toEqual(words(VALUES));
  const lists = readFileSync(join(ROOT, 'dist/index.d.ts'), 'utf8').match(/(?<=\{)[^}]*/g);
  const declared = lists.flatMap((list) => list.match(/\w+/g)).filter((word) => word !== 'type');
  expect(declared.sort()).toEqual(words(`${VALUES} ${TYPES}`).sort());
});

test('the declarations compile in a strict project, with exactly these options, fields and values', () => {
  const source = [
    "import type * as api from 'disk-sorter';",
    'type Item<T> = NonNullable<T> extends readonly (infer I)[] ? I : NonNullable<T>;',
    ...Object.entries(FIELDS).map(([path, names]) => claim(`keyof ${typeAt(path)} & string`, names)),
    ...Object.entries(CHOICES).map(([path, names]) => claim(typeAt(path), names)),
  ];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, status } = run(process.execPath, [tsc, '-p', project(source.join('\n'))]);
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});

test("the record's schema has the same fields", () => {
  const { properties } = JSON.parse(readFileSync(join(ROOT, 'share/schemas/record.schema.json'), 'utf8'));
  expect(Object.keys(properties).sort()).toEqual(words(RECORD).sort());
});

const RUN_FILE = `product version formatVersion node started resumed finished arguments options inputs namesBefore reports
  reportFolders ${SUMMARY}`;

test('run.json has the summary and these fields', () => {
  const rules = join(scratch(), 'rules.yaml');
  writeFileSync(rules, 'rules: [{name: old, when: {modified: "> 1 year"}}]');
  const { out } = sortInto(['--verify', '--rules', rules, '--reference-time', '2024-01-01T00:00Z', EXAMPLE]);
  expect(Object.keys(JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'))).sort()).toEqual(words(RUN_FILE).sort());
});

test.each([
  ['library.md', `${VALUES} ${TYPES} ${SORT_OPTIONS} ${DIRECTORY_OPTIONS} ${FIELDS.DirectoryEntry} ${FIELDS.Progress}`],
  ['records.md', `${RECORD} ${RUN_FILE} ${FIELDS['Summary.counts']} ${FIELDS['Summary.volumes']}`],
])('%s names each of its part', (page, names) => {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8');
  expect(words(names).filter((name) => !new RegExp(`\`${name}\\b`).test(text))).toEqual([]);
});
