import { describe, expect, test } from 'vitest';
import { fixture, hasPublicImages, hasSamples, hasTool, publicImage, sample } from '../support/images.js';
import { run, warmSorter } from '../support/run.js';
import { expectSameContent, expectSameLines, expectSameListings } from '../support/tsk.js';

// TSK wraps a time of zero round to the year 2076.
const unsetTimes = (lines) =>
  lines.map((line) =>
    line.replaceAll(/\b3373865(674|574)\b/g, '0').replaceAll(/2076-11-29 \S+ \(\w+\)/g, '0000-00-00 00:00:00 (UTC)'),
  );

/** The lines of `fls -rp` that only TSK prints, and those that only we print. */
function differences(name) {
  const args = ['-rp', fixture(name)];
  const [theirs, ours] = [run('fls', args), warmSorter(['fls', ...args])].map(({ stdout }) => stdout.split('\n'));
  return [theirs.filter((line) => !ours.includes(line)), ours.filter((line) => !theirs.includes(line))];
}

function addressOf(source, path) {
  const line = run('fls', ['-rp', ...source])
    .stdout.split('\n')
    .find((each) => each.endsWith(`\t${path}`));
  return /([\d-]+):\t/.exec(line)[1];
}

describe.skipIf(!hasTool('fls'))('against The Sleuth Kit', () => {
  test('every form of fls and ils', () => expectSameListings([fixture('ntfs-files')], unsetTimes));

  test.each(['ntfs-512', 'ntfs-4kn', 'ntfs-lznt1', 'ntfs-wof', 'ntfs-lists'])('%s lists alike', (name) => {
    // TSK takes the extension records of $MFT for files.
    const isExtension = (line) => /^(1[56]\|a\|0\|0\|0\||-\/r 16:\t\$MFT)/.test(line);
    const correct = (lines) => unsetTimes(lines).filter((line) => !isExtension(line));
    expectSameLines('fls', ['-rpla', fixture(name)], correct);
    expectSameLines('ils', ['-e', fixture(name)], correct);
  });

  test.each([
    ['ntfs-files', 'sparse.bin', ['-s', '-h']],
    ['ntfs-files', 'docs/removed.txt:stream', ['-s']],
    ['ntfs-files', 'resident.txt', ['-s']],
    ['ntfs-files', '$BadClus:$Bad', ['-r']],
    ['ntfs-lznt1', 'packed/every-kind.bin', ['-s']],
    ['ntfs-special', 'part-written.bin', ['-s', '-h']],
    ['ntfs-special', 'secret.jpg', ['-r']],
    ['ntfs-lists', 'streams.txt:s20', ['-r']],
  ])('icat of %s %s with %s', (name, path, flags) => {
    const source = [fixture(name)];
    for (const flag of flags) expectSameContent(source, addressOf(source, path), [flag]);
  });

  test.each(['5', '5-160', '0-16', '0-48-2', '0-176', '9-144-3'])('icat of attribute %s', (address) => {
    expectSameContent([fixture('ntfs-files')], address);
  });

  test('TSK calls names in free index blocks live, and misses slack names dated after 2019', () => {
    const [theirs, ours] = differences('ntfs-index');
    expect(theirs.length).toBeGreaterThan(0);
    for (const line of theirs) expect(ours).toContain(line.replace(' ', ' * '));
    expect(ours.filter((line) => !line.includes(' * '))).toEqual([]);
  });

  test('TSK misses index blocks that share a large cluster', () => {
    const [theirs, ours] = differences('ntfs-64k');
    expect(ours).toEqual(theirs.map((line) => line.replace(/^-\/r/, 'r/r')));
  });

  test('TSK garbles a name with an unpaired surrogate', () => {
    const names = differences('ntfs-special').map((lines) => lines.map((line) => line.split('\t')[1]));
    expect(names).toEqual([['lone-^txt'], ['lone-\\ud800.txt']]);
  });

  describe.skipIf(!hasPublicImages())('the public images', () => {
    test('7 in every form', () => expectSameListings([publicImage('7-undel-ntfs', '7-ntfs-undel.dd')], unsetTimes));

    test.each([
      ['8-jpeg-search', '8-jpeg-search.dd'],
      ['10b-ntfs-autodetect', '10-ntfs-part1.dd'],
      ['10b-ntfs-autodetect', '10-ntfs-part3.dd'],
    ])('%s %s', (archive, member) => {
      const source = ['-f', 'ntfs', publicImage(archive, member)];
      expectSameLines('fls', ['-rpla', ...source], unsetTimes);
      expectSameLines('fls', ['-rm/', ...source], unsetTimes);
      expectSameLines('ils', ['-e', ...source], unsetTimes);
    });
  });

  describe.skipIf(!hasSamples())('the forensics-samples disk', () => {
    test('lists alike', () => {
      const source = ['-o', 2048, sample('ntfs')];
      expectSameLines('fls', ['-rpla', ...source], unsetTimes);
      expectSameLines('ils', ['-e', ...source], unsetTimes);
      expectSameContent(source, addressOf(source, 'movie2/movie-hello.mp4'));
    });
  });
});
