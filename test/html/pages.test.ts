import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { htmlOutputs } from '../../dist/report/html/index.js';
import { hasPublicImages, hasTool, publicFile, publicImage } from '../support/images.js';
import { run, scratch, sorter } from '../support/run.js';
import { EXAMPLE, readTree, sortInto } from '../support/sort.js';
import { record, report } from './support.js';

const textOf = (html) => html.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' ');
const pathsIn = (html) =>
  [...html.matchAll(/<div class="path">(.*?)<\/div>/g)].map(([, path]) => path.replace(/<[^>]*>/g, ''));
const pagesOf = (out) =>
  readdirSync(out, { recursive: true }).filter((name) => /^(?:images\/)?[^/]*\.html$/.test(name));

/** The paths on every page that links lead to from the overview. A dead link throws. */
function crawl({ html }) {
  const pages = new Set(['index.html']);
  const paths = new Set();
  for (const page of pages) {
    const text = html(page);
    for (const path of pathsIn(text)) paths.add(path);
    for (const [, href] of text.matchAll(/<a [^>]*href="([^"#]+)/g)) pages.add(posix.join(posix.dirname(page), href));
  }
  return paths;
}

describe('static pages', () => {
  it('reach every record by links alone, across data chunks', async () => {
    const kinds = [{}, {}, {}, {}, {}, {}, { category: null, known: 'nsrl' }, { category: null, skipped: 'empty' }];
    const records = Array.from({ length: 7001 }, (_, n) => record(`d/${n}`, kinds[n % 8]));
    expect([...crawl(await report(records))].sort()).toEqual(records.map(({ path }) => path).sort());
  });

  it('order mismatches by severity, and say what was expected', async () => {
    const mismatch = (mismatchSeverity) => ({ mismatch: true, mismatchSeverity, expectedExtensions: ['exe', 'dll'] });
    const { html } = await report([
      record('low', mismatch('low')),
      record('high1', mismatch('high')),
      record('known', { ...mismatch('high'), known: 'exclude', category: null }),
      record('medium', mismatch('medium')),
      record('high2', mismatch('high')),
    ]);
    expect(pathsIn(html('mismatch.html'))).toEqual(['high1', 'high2', 'medium', 'low']);
    expect(pathsIn(html('index.html'))).toEqual(['high1', 'high2', 'medium', 'low']);
    expect(pathsIn(html('mismatch_exclude.html'))).toEqual(['known']);
    expect(html('mismatch.html')).toContain('Named .txt, expected .exe, .dll');
  });

  it('show integrity, its note, origin and tags wherever a file is', async () => {
    const fields = { integrity: 'overwritten', note: '3 clusters have a new owner', origin: 'journal', tags: ['keys'] };
    const { html } = await report([
      record('a', { ...fields, known: 'alert', category: 'images', savedAs: 'images/x' }),
    ]);
    for (const page of ['index.html', 'images.html', 'alert.html', 'integrity.html', 'images/index.html']) {
      expect(textOf(html(page)), page).toMatch(/alert journal overwritten keys Content overwritten: 3 clusters have/);
    }
  });

  it('honour -m and -U, and leave out lists with no entry', async () => {
    const { out, html } = await report([record('a/b', { category: 'unknown' })], {
      mountPoint: 'C:',
      unknownReport: false,
    });
    expect(pagesOf(out).sort()).toEqual(['files.html', 'index.html', 'other-files.html']);
    expect(pathsIn(html('other-files.html'))).toEqual(['C:/a/b']);
  });

  it('are made for no records at all', async () => {
    const result = await report([]);
    expect(crawl(result).size).toBe(0);
    expect(textOf(result.html('index.html'))).toContain('Files 0 0 B');
  });

  it('do not confuse a category with their own names', async () => {
    const names = ['constructor', 'gallery', 'html_parts', 'length'];
    const { html } = await report(names.map((category) => record(category, { category })));
    for (const name of names) expect(pathsIn(html(`${name}.html`))).toEqual([name]);
  });
});

describe('the overview', () => {
  it('charts categories, and activity by a unit that fits', async () => {
    const { html } = await report([
      record('a', { size: 3072, modified: '2020-01-31T23:59:59.9999999Z' }),
      record('b', { size: 1024, modified: '2020-01-01T00:00:00Z', deleted: true }),
      record('c', { size: 1024, modified: '2021-07-04T00:00:00Z', category: 'exec' }),
      record('d', { size: 0, modified: '1601-01-01T00:00:00Z' }),
      record('e', { size: 0, modified: null }),
    ]);
    const text = textOf(html('index.html'));
    expect(text).toContain('text 4 4.0 KiB exec 1 1.0 KiB');
    expect(text).toContain('2020-01: 1 live, 1 deleted 2021-07: 1 live, 0 deleted');
    expect(text).toContain('Earlier or later than the chart: 1. Without a time: 1.');
    expect(html('index.html')).toContain('class="by-size" width="25.00%"');
  });

  it('names unread volumes and warnings, and what narrowed the run', async () => {
    const volume = { offset: 1 << 20, size: 1 << 30, partition: 'Data', fileSystem: null, label: null, sorted: false };
    const summary = {
      damaged: true,
      volumes: [{ ...volume, status: 'unsupported', note: 'BitLocker' }],
      warnings: [{ message: 'record 41 is bad', damage: true }],
    };
    const text = textOf((await report([], { summary, select: 'mine.jsonl' })).html('index.html'));
    expect(text).toContain('2048 1.0 GiB Data BitLocker not read');
    expect(text).toContain('damage record 41 is bad');
    expect(text).toContain('files may be missing from this report');
    expect(text).toContain('Only the files listed in mine.jsonl were sorted');
  });

  it('shows case details, and a failed verification on every page', async () => {
    const [stored, computed] = ['a'.repeat(32), 'b'.repeat(32)];
    const acquisition = { details: { caseNumber: '<17>' }, storedHashes: { md5: stored }, unreadableRanges: 0 };
    const summary = {
      source: { name: 'x.E01', format: 'ewf', size: 512, segments: [], acquisition },
      verification: {
        computed: { md5: computed },
        expected: [{ algorithm: 'md5', value: stored, from: 'image' }],
        matches: false,
      },
    };
    const { html } = await report([record('a')], { summary });
    expect(textOf(html('index.html'))).toContain(
      `Case number &lt;17&gt; Stored MD5 ${stored} Computed MD5 ${computed} Verification differs`,
    );
    for (const page of ['index.html', 'text.html']) expect(html(page)).toContain('Verification failed');
  });

  it.skipIf(!hasPublicImages())('shows the published hash of an E01 file as verified', () => {
    const text = textOf(sortInto(['-h', '--verify', publicFile('ext2.E01')]).text('index.html'));
    expect(text).toContain('matches MD5 stored in the image: 196066add11fb71c4c49cf1bb50d6d24');
    expect(text).not.toContain('Verification failed');
  });
});

describe('sorter -h', () => {
  it('writes the same bytes each time, and only what it announces', () => {
    const { out, run } = sortInto(['-h', '-s', '-md5', EXAMPLE]);
    const { 'run.json': _first, ...first } = readTree(out);
    const env = { TZ: 'Asia/Kathmandu', LC_ALL: 'de_DE.UTF-8' };
    expect(sorter(['-d', out, '--force', '-h', '-s', '-md5', EXAMPLE], { env }).status).toBe(0);
    const { 'run.json': _second, ...second } = readTree(out);
    expect(second).toEqual(first);
    expect(htmlOutputs(run).files).toEqual(expect.arrayContaining(pagesOf(out)));
  });

  it.skipIf(!hasPublicImages() || !hasTool('fls'))("keeps The Sleuth Kit's page names", () => {
    const image = publicImage('8-jpeg-search', '8-jpeg-search.dd');
    const theirs = scratch();
    run('/usr/bin/sorter', ['-h', '-s', '-d', theirs, image]);
    // Our rules give those files other categories.
    const expected = pagesOf(theirs).filter((name) => !/^(?:compress|disk|unknown)/.test(name));
    expect(expected).toContain('images/thumbs-1.html');
    expect(pagesOf(sortInto(['-h', '-s', image]).out)).toEqual(expect.arrayContaining(expected));
  });

  it('never replaces a file, and then has no front page', async () => {
    const out = scratch();
    writeFileSync(join(out, 'text.html'), 'mine');
    const failure = { code: 'output', message: `cannot write ${join(out, 'text.html')}: file already exists` };
    await expect(report([record('a')], { out })).rejects.toMatchObject(failure);
    expect(existsSync(join(out, 'index.html'))).toBe(false);
  });

  it('stops when it is told to, also among thumbnails', async () => {
    const out = scratch();
    mkdirSync(join(out, 'images'));
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('enough')), 20);
    const records = Array.from({ length: 5000 }, (_, n) => record(`${n}`, { category: 'images', savedAs: 'images/x' }));
    await expect(report(records, { out, signal: controller.signal })).rejects.toThrow('enough');
    expect(existsSync(join(out, 'index.html'))).toBe(false);
  });
});
