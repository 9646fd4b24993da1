import { createHash } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectedFiles, fixture, md5, ROOT } from '../support/images.js';
import { run, SORTER, scratch, sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, readTree, sortInto, sortRecords } from '../support/sort.js';

const truth = Object.fromEntries(expectedFiles('example').map((file) => [file.path, file]));
const byPath = (records) => Object.fromEntries(records.map((record) => [record.path, record]));

function textFile(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

describe('the example image', () => {
  const { out, records, text, run: facts } = sortInto(['-s', '-md5', '-sha1', '-sha256', EXAMPLE]);
  const found = byPath(records);

  test('every file has its size, state and digests, and its saved copy is its content', () => {
    for (const { path, size, deleted, md5: digest } of Object.values(truth).filter(({ size }) => size > 0)) {
      expect(found[path]).toMatchObject({ size, deleted, md5: digest, origin: 'directory', volumeOffset: 0 });
      const saved = readFileSync(join(out, found[path].savedAs));
      expect(md5(saved)).toBe(digest);
      for (const name of ['sha1', 'sha256'])
        expect(found[path][name]).toBe(createHash(name).update(saved).digest('hex'));
      expect(statSync(join(out, found[path].savedAs)).mode & 0o111).toBe(0);
    }
  });

  test('a picture in disguise is filed as a picture, and reported', () => {
    expect(found['Documents/budget.xls']).toMatchObject({
      category: 'images',
      mime: 'image/png',
      mismatch: true,
      savedAs: 'images/sample.dd-517.xls',
    });
    expect(records.filter(({ mismatch }) => mismatch)).toHaveLength(1);
    expect(text('mismatch.txt')).toMatch(/^Documents\/budget.xls\n {2}PNG image data, 96 x 96.* {2}\(Ext: xls\)\n/);
  });

  test('gzip is looked into', () => {
    expect(found['Downloads/server.log.gz'].description).toMatch(/^ASCII text.* \(gzip compressed data/);
  });

  test('an empty file has a record but no type', () => {
    expect(found['Documents/empty.txt']).toMatchObject({
      size: 0,
      description: null,
      mime: null,
      category: null,
      skipped: 'empty',
    });
    expect(found['Documents/empty.txt']).not.toHaveProperty('md5');
  });

  test('a guess is labelled', () => {
    expect(found['Documents/old letter.txt']).toMatchObject({ integrity: 'guessed', note: expect.any(String) });
    expect(text('integrity.log')).toContain('Documents/old letter.txt\n  deleted, guessed: ');
  });

  test('run.json holds what is needed to repeat the run', () => {
    expect(facts).toMatchObject({
      product: 'disk-sorter',
      formatVersion: 1,
      complete: true,
      damaged: false,
      warnings: [],
    });
    expect(facts.arguments).toEqual(['-d', out, '-s', '-md5', '-sha1', '-sha256', EXAMPLE]);
    expect(facts.source.segments).toEqual([{ path: EXAMPLE, size: 131_072 }]);
    expect(facts.volumes).toMatchObject([{ offset: 0, fileSystem: 'fat12', label: 'SAMPLE', sorted: true }]);
    expect(facts.counts.records).toBe(records.length);
    expect(facts.ruleFiles.length).toBeGreaterThan(0);
    for (const { path, sha256 } of facts.ruleFiles)
      expect(sha256).toBe(createHash('sha256').update(readFileSync(path)).digest('hex'));
    expect(facts.reports).toEqual(Object.keys(readTree(out)).filter((path) => !path.includes('/')));
  });
});

test('-l prints the lines of files.jsonl and files.csv', () => {
  const { text } = sortInto(['-md5', EXAMPLE]);
  expect(sorter(['-l', '--format', 'jsonl', '-md5', EXAMPLE]).stdout).toBe(text('files.jsonl'));
  expect(sorter(['-l', '--format', 'csv', '-md5', EXAMPLE]).stdout).toBe(text('files.csv'));
});

test("the output depends on neither the threads nor the host's zone and locale", () => {
  const outputs = [
    [1, 'UTC', 'C'],
    [5, 'Asia/Tokyo', 'tr_TR.UTF-8'],
  ].map(([jobs, TZ, LC_ALL]) =>
    [EXAMPLE, fixture('ext4-basic')].map((image) => {
      const out = scratch();
      expect(sorter(['-d', out, '-s', '-md5', '--jobs', jobs, image], { env: { TZ, LC_ALL } }).status).toBe(0);
      return { ...readTree(out), 'run.json': null };
    }),
  );
  expect(outputs[1]).toEqual(outputs[0]);
});

test('--time-zone says in which zone FAT times were stored', () => {
  const modified = (flags) => byPath(sortRecords([...flags, EXAMPLE]))['Pictures/sunset.png'].times.modified;
  expect(modified([])).toBe('2024-03-01T12:00:00Z');
  expect(modified(['--time-zone', 'Europe/Berlin'])).toBe('2024-03-01T11:00:00Z');
});

test('small and ignored files keep their records', () => {
  const found = byPath(sortRecords(['-b', 100, '-c', textFile('my.sort', 'category ignore PNG image\n'), EXAMPLE]));
  expect(found['Documents/shopping list.txt']).toMatchObject({ skipped: 'small', category: null });
  expect(found['Documents/budget.xls']).toMatchObject({ skipped: 'ignored', category: null, mime: 'image/png' });
});

test('MD5 and SHA-1 are computed on a host that refuses them', () => {
  const refuse = `import crypto from 'node:crypto'; import { syncBuiltinESMExports } from 'node:module';
    const real = crypto.createHash;
    crypto.createHash = (name) => { if (name !== 'sha256') throw new Error('disabled for FIPS'); return real(name); };
    crypto.hash = crypto.createHash;
    syncBuiltinESMExports();`;
  const args = ['-l', '--format', 'jsonl', '-md5', '-sha1', EXAMPLE];
  const fips = run(process.execPath, [SORTER, ...args], {
    env: { NODE_OPTIONS: `--import=${textFile('fips.mjs', refuse)}` },
  });
  expect(fips.stdout).toContain(truth['Downloads/tone.wav'].md5);
  expect(fips.stdout).toBe(sorter(args).stdout);
});

describe('hash sets', () => {
  const set = (name, ...paths) => textFile(name, paths.map((path) => `${truth[path].md5}  x\n`).join(''));
  const [drugs, fraud] = [
    set('drugs.md5', 'Pictures/sunset.png'),
    set('fraud.md5', 'Downloads/tone.wav', 'Pictures/sunset.png'),
  ];
  const good = set('good.md5', 'Pictures/sunset.png', 'Documents/budget.xls');
  const nsrl = set('nsrl.md5', 'Documents/budget.xls', 'Downloads/backup.zip');
  const rules = textFile('my.sort', 'category ignore WAVE audio\n');
  const { out, records, text } = sortInto([
    '-s',
    '-a',
    drugs,
    '-a',
    fraud,
    '-x',
    good,
    '-n',
    nsrl,
    '-c',
    rules,
    EXAMPLE,
  ]);
  const found = byPath(records);

  test('alert wins over exclude, and exclude over NSRL', () => {
    expect(found['Pictures/sunset.png']).toMatchObject({ known: 'alert', knownBy: [drugs, fraud], category: 'images' });
    expect(found['Documents/budget.xls']).toMatchObject({
      known: 'exclude',
      knownBy: [good],
      category: null,
      mismatch: true,
    });
    expect(found['Downloads/backup.zip']).toMatchObject({ known: 'nsrl', category: null });
    expect(text('mismatch_exclude.txt')).toContain('Documents/budget.xls');
    expect(Object.keys(readTree(out)).filter((path) => /xls$|zip$|^mismatch.txt|spool/.test(path))).toEqual([]);
  });

  test('an ignored file is still alerted on and saved, and the report names the set', () => {
    expect(text('alert.txt')).toContain(`  Saved to: alert/sample.dd-808.wav\n  Hash set: ${fraud}\n`);
    expect(md5(readFileSync(join(out, 'alert/sample.dd-808.wav')))).toBe(truth['Downloads/tone.wav'].md5);
    expect(sorter(['-l', '-a', fraud, '-c', rules, EXAMPLE]).stdout).toMatch(
      /Downloads\/tone.wav\n.*\n--- Found in Alert/,
    );
  });
});

test('a file cut by the end of the image is typed, marked and not hashed, and the status is 2', () => {
  const bytes = readFileSync(EXAMPLE);
  const cut = textFile('cut.dd', bytes.subarray(0, bytes.indexOf('WAVEfmt') - 8 + 1024));
  for (const flags of [[], ['-md5']]) {
    const { records, text, stderr } = sortInto([...flags, cut], 2);
    const tone = byPath(records)['Downloads/tone.wav'];
    expect(tone).toMatchObject({
      integrity: 'truncated',
      category: 'audio',
      note: expect.stringContaining('only 1024 of its 4044 bytes'),
    });
    expect(tone).not.toHaveProperty('md5');
    expect(byPath(records)['Pictures/sunset.png'].integrity).toBe('intact');
    expect(text('audio.txt')).toContain('--- Content truncated: ');
    expect(stderr).toContain('Downloads/tone.wav: only 1024');
  }
});

test('a listing shows live files whose content cannot be judged', () => {
  expect(sorter(['-l', fixture('ext4-encrypted')]).stdout).toMatch(/^\(no type\)\n--- Content encrypted: /m);
});

test.skipIf(process.arch !== 'x64')('a processor without vector instructions gives the same records', () => {
  const args = ['-l', '--format', 'jsonl', '-md5', join(ROOT, 'docs')];
  const plain = run(process.execPath, ['--no-enable-sse4-1', SORTER, ...args]);
  const facts = ({ stdout }) => parseRecords(stdout).map(({ path, description, md5 }) => [path, description, md5]);
  expect(facts(plain).length).toBeGreaterThan(10);
  expect(facts(plain)).toEqual(facts(sorter(args)));
});
