// What a user of the first release holds, frozen by fixtures/make-stored.mjs. If a test here fails, mend the code or
// give the format a new version: never make the sample again.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { endianness } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliDecompressSync, crc32 } from 'node:zlib';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { runFile, snapshot } from '../resume/support.js';
import { md5, ROOT, writeSparse } from '../support/images.js';
import { scratch, sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, sortInto } from '../support/sort.js';

const SAMPLE = JSON.parse(brotliDecompressSync(fs.readFileSync(join(ROOT, 'fixtures/stored/1.json.br'))).toString());
const COMPLETE = [
  ...['-s', '-h', '-md5', '--expand', '-C', 'types.sort', '-a', 'alert.md5', '--allow-exec'],
  ...['--rules', 'case.yaml', '--interesting', 'sets.xml', 'disk.dd'],
];
const INTERRUPTED = ['-s', '-md5', '-C', 'types.sort', 'volumes.dd'];
const PICTURES = 'Users/ann/Pictures';

const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
const recordsIn = (out) => parseRecords(fs.readFileSync(join(out, 'files.jsonl'), 'utf8'));

/** A private copy of the sample. Its runs name their inputs by relative paths. */
function unpack() {
  const home = fs.realpathSync(scratch());
  for (const [name, text] of Object.entries(SAMPLE)) {
    const [path, bytes] = [join(home, name.replace(/\.br$/, '')), Buffer.from(text, 'latin1')];
    fs.mkdirSync(dirname(path), { recursive: true });
    writeSparse(path, name.endsWith('.br') ? brotliDecompressSync(bytes) : bytes);
    fs.utimesSync(path, 1e9, 1e9);
  }
  return { at: (name) => join(home, name), sorter: (...args) => sorter(args, { cwd: home }) };
}

/** Makes a run that of another release, so that no test depends on which release this is. */
function relabel(out, release) {
  const edit = (path, change) => {
    if (!fs.existsSync(path)) return;
    const stored = JSON.parse(fs.readFileSync(path, 'utf8'));
    change(stored);
    fs.writeFileSync(path, JSON.stringify(stored));
  };
  edit(join(out, 'run.json'), ({ inputs }) => Object.assign(inputs, release));
  for (const kind of ['latest', 'synced']) {
    edit(join(out, `.sorter-checkpoint/${kind}.json`), (stored) => {
      Object.assign(stored.checkpoint.history.inputs, release);
      stored.sha256 = digest('sha256', JSON.stringify(stored.checkpoint));
    });
  }
}

const fresh = sortInto(['-e', EXAMPLE]);
const THIS_RELEASE = { version: fresh.run.inputs.version, engine: fresh.run.inputs.engine };
const EARLIER_RELEASE = { version: '0.0.1' };

describe.each([
  ['complete', COMPLETE],
  ['interrupted', INTERRUPTED],
])("an earlier release's %s run", (name, args) => {
  test('is guarded', () => {
    const { at, sorter } = unpack();
    relabel(at(name), EARLIER_RELEASE);
    const before = snapshot(at(name));
    expect(sorter('-d', name, ...args)).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
    expect(snapshot(at(name))).toEqual(before);
  });

  test('is removed by --force, and nothing else is', () => {
    const { at, sorter } = unpack();
    relabel(at(name), EARLIER_RELEASE);
    const mine = ['notes.txt', 'mine.html', 'text/mine.txt', 'photos/Click/mine.jpg'];
    for (const path of mine) {
      fs.mkdirSync(dirname(at(`${name}/${path}`)), { recursive: true });
      fs.writeFileSync(at(`${name}/${path}`), 'mine');
    }
    const { status, stderr } = sorter('-d', name, '--force', '-e', EXAMPLE);
    expect(status, stderr).toBe(0);
    expect(snapshot(at(name))).toEqual({
      ...snapshot(fresh.out),
      ...Object.fromEntries(mine.map((path) => [path, md5('mine')])),
      ...{ text: 'folder', photos: 'folder', 'photos/Click': 'folder', 'run.json': expect.any(String) },
    });
  });
});

test("--resume refuses an earlier release's interrupted run, and changes nothing", () => {
  const { at, sorter } = unpack();
  relabel(at('interrupted'), EARLIER_RELEASE);
  const before = snapshot(at('interrupted'));
  const stderr = expect.stringContaining("the program's version was 0.0.1");
  expect(sorter('-d', 'interrupted', '--resume', ...INTERRUPTED)).toMatchObject({ status: 1, stderr });
  expect(snapshot(at('interrupted'))).toEqual(before);
});

test("--resume keeps an earlier release's complete run even with --force, but still compares the user's rules", () => {
  const { at, sorter } = unpack();
  const shipped = { path: 'rules/default.sort', sha256: digest('sha256', 'older rules') };
  const ruleFiles = [shipped, ...runFile(at('complete')).inputs.ruleFiles];
  relabel(at('complete'), { ...EARLIER_RELEASE, engine: 'an older engine', ruleFiles });
  const before = snapshot(at('complete'));
  const stderr = expect.stringContaining('the run in complete, by version 0.0.1, is complete');
  expect(sorter('-d', 'complete', '--resume', '--force', ...COMPLETE)).toMatchObject({ status: 0, stderr });
  for (const name of ['sets.xml', 'case.yaml', 'types.sort']) {
    fs.appendFileSync(at(name), '\n');
    const refusal = { status: 1, stderr: expect.stringContaining(`the rule file ${name} has changed`) };
    expect(sorter('-d', 'complete', '--resume', ...COMPLETE)).toMatchObject(refusal);
  }
  expect(snapshot(at('complete'))).toEqual(before);
});

test('--resume leaves the complete run as it is, and gives its warnings again', () => {
  const { at, sorter } = unpack();
  relabel(at('complete'), THIS_RELEASE);
  const before = snapshot(at('complete'));
  const { status, stderr } = sorter('-d', 'complete', '--resume', ...COMPLETE);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('is complete, so there is nothing to do');
  expect(stderr).toContain('warning: hash set alert.md5, line 2: no hash in "not a hash"');
  expect(snapshot(at('complete'))).toEqual(before);
});

test('--resume goes on from the checkpoint', () => {
  const { at, sorter } = unpack();
  const out = at('interrupted');
  relabel(out, THIS_RELEASE);
  const { status, stderr } = sorter('-d', 'interrupted', '--resume', ...INTERRUPTED);
  expect(status, stderr).toBe(0);
  expect(runFile(out)).toMatchObject({
    complete: true,
    resumed: [{ checkpoint: 'synced', records: 1 }],
    counts: { records: 2, bytes: 6000 },
  });
  expect(recordsIn(out).map(({ path, savedAs }) => [path, md5(fs.readFileSync(join(out, savedAs)))])).toEqual([
    ['at-2048.txt', 'd93cfdb01e4d332f20f26349606c9d90'],
    ['at-8192.txt', '265327f36d7227c397d1dc1c6ef29836'],
  ]);
});

test("the records fit today's schema, and --select takes them", () => {
  const { at } = unpack();
  const stored = recordsIn(at('complete'));
  const schema = JSON.parse(fs.readFileSync(join(ROOT, 'share/schemas/record.schema.json'), 'utf8'));
  const validate = new Ajv2020({ strict: false }).compile(schema);
  for (const record of stored) expect(validate(record), JSON.stringify(validate.errors)).toBe(true);
  const { records } = sortInto(['--expand', '--select', at('complete/files.jsonl'), at('disk.dd')]);
  const identity = ({ path, address }) => [path, address];
  expect(records.map(identity)).toEqual(stored.map(identity));
});

test('the tag list selects its files, with their tags', () => {
  const { at } = unpack();
  const { out, records } = sortInto(['--select', at('selection.jsonl'), at('disk.dd')]);
  expect(records.map(({ path, tags, savedAs }) => [path, tags, md5(fs.readFileSync(join(out, savedAs)))])).toEqual([
    [`${PICTURES}/IMG_20230102_030405.jpg`, ['notable'], '0a74fd815e4494e620024b820d559444'],
    [`${PICTURES}/kept.jpg`, ['notable', 'follow-up'], '4a57e5387267ae4ec2bf4162d4f8be46'],
  ]);
});

test.skipIf(endianness() !== 'LE')('the hash index is used as it is', () => {
  const { at, sorter } = unpack();
  // No copy can keep a file's change time, so the stamp gets the new one.
  const stored = fs.readFileSync(at('set.hashidx'));
  const start = Number(stored.readBigUInt64LE(16));
  const { ctimeNs } = fs.statSync(at('set.txt'), { bigint: true });
  const metadata = Buffer.from(stored.toString('utf8', start).replace(/(?<="stamp":"\d+:\d+:)\d+/, ctimeNs));
  stored.writeUInt32LE(crc32(metadata), 12);
  fs.mkdirSync(at('indexes'));
  const path = at(`indexes/set.txt-${digest('sha256', at('set.txt')).slice(0, 16)}.hashidx`);
  const index = Buffer.concat([stored.subarray(0, start), metadata]);
  fs.writeFileSync(path, index);

  // The set has the digests of the numbers below 260 for MD5, and below 2 for the others.
  const held = [...Array.from({ length: 260 }, (_, n) => ['md5', n]), ['sha1', 1], ['sha256', 0]];
  const hashes = held.map(([algorithm, n]) => digest(algorithm, `${n}`));
  const lines = hashes.map((hash, at) => `${hash.toUpperCase()}\t${held[at][1]}\n`);
  const find = () => sorter('hfind', '--index-dir', 'indexes', 'set.txt', ...hashes, md5('260'));
  expect(find()).toMatchObject({ status: 0, stderr: '', stdout: `${lines.join('')}${md5('260')}\tHash Not Found\n` });
  expect(snapshot(at('indexes'))).toEqual({ [path.slice(at('indexes/').length)]: md5(index) });

  // So small a set would give those answers even if its index were overlooked.
  fs.writeFileSync(path, index.fill(0, 24, 44));
  expect(find().stderr).toContain('wrong checksum of the block at byte 24');
});

describe('the rule file', () => {
  const hitsOf = (records) => {
    const hits = {};
    for (const record of records) {
      for (const { rule } of record.hits ?? []) hits[rule] = [...(hits[rule] ?? []), record.path.split('/').at(-1)];
    }
    return Object.fromEntries(Object.entries(hits).map(([rule, names]) => [rule, names.sort().join(' ')]));
  };

  // fixtures/make-case.sh says what is on the disk.
  test('matches and acts as it did on a disk', () => {
    const { at, sorter } = unpack();
    const { status, stdout, stderr } = sorter('-d', 'out', ...COMPLETE.filter((flag) => flag !== '-h'));
    expect(status, stderr).toBe(0);
    const records = recordsIn(at('out'));
    expect(hitsOf(records)).toEqual({
      exact: 'plan.txt',
      affixes: 'IMG_20230102_030405.jpg kept.jpg more.bak tool.bat',
      regex: 'a-ledger.dat b-ledger.txt',
      path: 'tool.bat',
      type: 'c-box.bin d-box.zip',
      mismatch: 'c-box.bin',
      tag: 'b-ledger.txt',
      size: 'april.jpg',
      logic: 'indoors.jpg tool.bat',
      age: 'april.jpg',
      times: 'plan.txt',
      taken: 'IMG_20230102_030405.jpg',
      member: 'ledger.txt ledger.txt',
      known: 'tool.bat',
      hash: 'more.bak',
      duplicate: 'b-ledger.txt d-box.zip',
      bytes: 'a-ledger.dat c-box.bin',
      text: 'a-ledger.dat b-ledger.txt',
      search: 'manual.txt:Zone.Identifier tool.bat:Zone.Identifier',
      exif: 'kept.jpg',
      near: 'april.jpg tower.jpg',
      place: 'kept.jpg',
      download: 'manual.txt',
      stopped: '.bak',
      stop: 'old.txt',
      category: 'plan.txt',
      ignore: 'odd.txt',
      export: 'kept.jpg',
    });
    const named = (name) => records.find(({ path }) => path.endsWith(`/${name}`));
    expect(named('a-ledger.dat').tags).toEqual(['ledger', 'A']);
    expect(named('plan.txt').category).toBe('plans');
    expect([named('old.txt').skipped, named('odd.txt').skipped]).toEqual(['ignored', 'ignored']);
    expect(stdout).toContain('a plan of 700 bytes\n');
    expect(md5(fs.readFileSync(at('out/photos/Click/2024-03/kept.jpg')))).toBe('4a57e5387267ae4ec2bf4162d4f8be46');
    const printed = [...named('kept.jpg').runs, ...runFile(at('out')).actions.commands].map((run) => run.stdout);
    expect(printed).toEqual(['there\n', '1839\n', 'before\n', 'after\n']);
  });

  test('matches and acts as it did on a folder', () => {
    const { at } = unpack();
    const { out, records } = sortInto(['--rules', at('case.yaml'), '--profile', 'links', '--allow-exec', at('folder')]);
    expect(hitsOf(records)).toEqual({ audio: 'song[live].mp3', link: 'song[live].mp3', empty: 'empty.log' });
    expect(fs.readlinkSync(join(out, 'links/1999.mp3'))).toBe(at('folder/song[live].mp3'));
  });
});
