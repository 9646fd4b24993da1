import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectedFiles, hasPublicImages, hasSamples, hasTool, md5, publicImage, sample } from '../support/images.js';
import { run, scratch, warmSorter } from '../support/run.js';
import { EXAMPLE, readTree, sortInto } from '../support/sort.js';

// npm puts this package's own command on the path when it is linked.
const TSK_SORTER = '/usr/bin/sorter';
const OURS_ONLY = /^(files\.(jsonl|csv)|run\.json|integrity\.log)$/;

const RULES = `
category text     ASCII(.*?)text
category images   (JPEG|PNG) image data
category audio    audio|Ogg
category pdf      ^PDF
category ignore   ^Netpbm|WAVE
category ignore   Zip archive|OpenDocument|Word 2007|OOXML
category unused   no such thing
ext jpg,jpeg      JPEG image
ext png           PNG image
ext txt           ASCII text
ext snd           WAVE
ext mpeg4         ISO Media
`;

/** Descriptions differ between versions of libmagic, so only their place in an entry is compared. */
function withoutDescriptions(text, name) {
  if (name === 'sorter.sum' || name === 'alert.txt') return text;
  const position = name === 'exclude.txt' || name === '-l' ? 2 : 1;
  const entries = text.split('\n\n').map((entry) => entry.split('\n'));
  const mask = (line) => line.replace(/^( *).*?( {2}\(Ext: .*\))?$/, '$1<description>$2');
  return entries
    .map((lines) =>
      lines
        .map((line, at) => (at === position && lines.some((other) => /Image: /.test(other)) ? mask(line) : line))
        .join('\n'),
    )
    .join('\n\n');
}

/**
 * TSK describes a ZIP file by the output of a failing gzip, which varies from run to run and may take several lines. The
 * rules therefore ignore such files, and -e lists them. It also says "Saved to: /" of a file that it did not save.
 */
const withoutSlips = (text) =>
  text.replace(/(?<=backup\.zip\n)(?:(?! *Image: ).*\n)+/g, 'ZIP\n').replaceAll('  Saved to: /\n', '');

/** TSK leaves NTFS's deleted directories out of the skipped files, so that its sums do not add up. */
const countingDirectories = (count) => (text) =>
  text.replace(/(?<=(Files Skipped|Non-Files) \()\d+/g, (old) => Number(old) + count);

function comparable(tree) {
  const entries = Object.entries(tree).filter(([name]) => !OURS_ONLY.test(name) && !name.startsWith('.sorter-'));
  return Object.fromEntries(
    entries.map(([name, text]) => [name, name.includes('/') ? md5(text) : withoutDescriptions(text, name)]),
  );
}

describe.skipIf(!hasTool('sorter'))("with one rule file, the reports are The Sleuth Kit's", () => {
  const folder = scratch();
  const rules = join(folder, 'rules.sort');
  writeFileSync(rules, RULES);

  function expectSameReports(args, correct = (text) => text) {
    const theirs = scratch();
    expect(run(TSK_SORTER, ['-C', rules, '-d', theirs, ...args]).status).toBe(0);
    const corrected = Object.entries(readTree(theirs)).map(([name, text]) => [
      correct(name),
      name.includes('/') ? text : correct(withoutSlips(text)),
    ]);
    expect(comparable(readTree(sortInto(['--no-journal', '-C', rules, ...args]).out))).toEqual(
      comparable(Object.fromEntries(corrected)),
    );
  }

  function hashSet(name, paths) {
    const lines = expectedFiles('example')
      .filter(({ path }) => paths.includes(path))
      .map((file) => `${file.md5}  ${file.path}\n`);
    writeFileSync(join(folder, name), lines.join(''));
    run('hfind', ['-i', 'md5sum', join(folder, name)]);
    return join(folder, name);
  }

  test.each(['', '-s -md5 -sha1', '-e', '-E -U', '-b 300 -m C:'])('sorter -d %s', (flags) => {
    expectSameReports([...flags.split(' ').filter(Boolean), '-f', 'fat', EXAMPLE]);
  });

  test('from a directory', () => expectSameReports(['-f', 'fat', EXAMPLE, '7']));

  test('with hash sets', () => {
    const sets = [
      '-a',
      hashSet('alert', ['Pictures/sunset.png', 'Downloads/backup.zip']),
      '-x',
      hashSet('exclude', ['Documents/budget.xls']),
    ];
    // TSK garbles the bracket in mismatch_exclude.txt.
    expectSameReports([...sets, '-sha1', '-f', 'fat', EXAMPLE], (text) =>
      text.replace(/\d+(?: \d+)*Ext: /, '  (Ext: '),
    );
  });

  test.each(['', '-md5 -sha1', '-e'])('sorter -l %s', (flags) => {
    const args = ['-l', '-C', rules, ...flags.split(' ').filter(Boolean), '-f', 'fat', EXAMPLE];
    expect(withoutDescriptions(warmSorter(args).stdout, '-l')).toBe(
      withoutDescriptions(withoutSlips(run(TSK_SORTER, args).stdout), '-l'),
    );
  });

  test.skipIf(!hasSamples()).each([
    ['ntfs', 'ntfs'],
    ['vfat', 'fat32'],
    ['ext2', 'ext2'],
    ['ext4', 'ext4'],
  ])('forensics-samples %s', (name, type) => {
    expectSameReports(
      ['-s', '-md5', '-f', type, '-o', '2048', sample(name)],
      countingDirectories(name === 'ntfs' ? 4 : 0),
    );
  });

  test.skipIf(!hasPublicImages())('public image 7', () => {
    const args = ['-s', '-md5', '-f', 'ntfs', publicImage('7-undel-ntfs', '7-ntfs-undel.dd')];
    expectSameReports(args, countingDirectories(2));
  });

  test('--force replaces its results too', () => {
    const out = scratch();
    run(TSK_SORTER, ['-C', rules, '-s', '-f', 'fat', '-d', out, EXAMPLE]);
    expect(warmSorter(['-e', '-d', out, EXAMPLE]).status).toBe(1);
    expect(warmSorter(['-e', '-d', out, '--force', EXAMPLE]).status).toBe(0);
    const { reports } = JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'));
    expect(Object.keys(readTree(out)).filter((name) => !name.startsWith('.sorter-'))).toEqual(reports);
  });
});
