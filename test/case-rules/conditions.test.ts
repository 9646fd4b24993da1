import { createHash } from 'node:crypto';
import { readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { zipOf } from '../containers/support.js';
import { bytesOf } from '../facts/support.js';
import { expectedFiles, fixture } from '../support/images.js';
import { EXAMPLE } from '../support/sort.js';
import { CASE, fileOf, folderOf, sortTable, titled } from './support.js';

/** Each row is a condition, the files that it holds for, and those that it cannot be decided for. */
function table(title, source, rows, options = {}, within = {}) {
  describe(title, () => {
    const run = {};
    beforeAll(async () => {
      Object.assign(run, await sortTable(source(), rows, options, within));
    });
    test.each(titled(rows))('$title', ({ rule, hits, undecided }) => {
      expect({ hits: run.hits(rule), undecided: run.undecided(rule) }).toEqual({ hits, undecided });
    });
  });
}

const NAMES = [
  'Report.PDF',
  'a/photo[1].jpg',
  'a/b/trip[sea Sun].jpg',
  'a/b/c/x.tar.gz',
  'ab/Cafe\u0301',
  'STRAßE',
  'ΟΔΟΣ',
  'two\nlines.exe',
  '001',
];
const [REPORT, PHOTO, TRIP, TAR, CAFE, STREET, GREEK, LINES, NUMBER] = NAMES;
table('names and paths', () => folderOf(Object.fromEntries(NAMES.map((name) => [name, 'text\n']))), [
  [{ name: 'report.pdf' }, [REPORT]],
  [{ name: 'report' }, []],
  [{ name: { exact: 'report.pdf', caseSensitive: true } }, []],
  [{ name: { exact: '*.pdf' } }, []],
  [{ name: '*.{pdf,gz}' }, [REPORT, TAR]],
  [{ name: 'photo[1].jpg' }, [PHOTO]],
  [{ name: { glob: 'photo[1].jpg' } }, []],
  [{ name: '[o-q]*' }, [PHOTO]],
  [{ name: '[!a-z]??' }, [NUMBER]],
  [{ name: { prefix: 'T', suffix: '.JPG' } }, [TRIP]],
  [{ name: { contains: ['.tar.', 'port'] } }, [REPORT, TAR]],
  [{ name: 'CAFÉ' }, [CAFE]],
  [{ name: 'stra?e' }, [STREET]],
  [{ name: 'οδος' }, [GREEK]],
  [{ name: { regex: '^two.*\\.EXE$' } }, [LINES]],
  [{ name: { regex: '^lines' } }, []],
  [{ name: /^report/ }, []],
  [{ name: /^report/i }, [REPORT]],
  [{ path: 'a/*' }, [PHOTO]],
  [{ path: '/a/' }, [PHOTO, TRIP, TAR]],
  [{ path: 'a\\b\\**' }, [TRIP, TAR]],
  [{ path: '**/*.pdf' }, [REPORT]],
  [{ path: 'a/**/*.jpg' }, [PHOTO, TRIP]],
  [{ path: '**/001/**' }, []],
  [{ path: { prefix: 'a' } }, [PHOTO, TRIP, TAR, CAFE]],
  [{ path: { contains: '/a/' } }, [PHOTO, TRIP, TAR]],
  [{ extension: ['.PDF', '*.exe'] }, [REPORT, LINES]],
  [{ extension: 'tar.gz' }, [TAR]],
  [{ extension: false }, [CAFE, STREET, GREEK, NUMBER]],
  [{ nameTags: 'sun' }, [TRIP]],
  [{ nameTags: true }, [TRIP]],
  [{ all: [{ nameTags: 'sun' }, { nameTags: 'snow' }] }, []],
  [{ any: { extension: 'pdf', name: '001' } }, [REPORT, NUMBER]],
  [{ path: 'a/**', not: [{ extension: 'gz' }, { nameTags: true }] }, [PHOTO]],
  [{ path: 'a/**', not: { extension: 'jpg', nameTags: true } }, [PHOTO, TAR]],
]);

const SIZES = [0, 999, 1000, 1001, 1024, 4100];
table('sizes', () => folderOf(Object.fromEntries(SIZES.map((size) => [size, 'x'.repeat(size)]))), [
  [{ size: 999 }, ['999']],
  [{ size: '> 1 kB' }, ['1001', '1024', '4100']],
  [{ size: '>=1KiB' }, ['1024', '4100']],
  [{ size: '< 1 KB' }, ['0', '999']],
  [{ size: '<= 1000 bytes' }, ['0', '999', '1000']],
  [{ size: '1 kB..1 KiB' }, ['1000', '1001', '1024']],
  [{ size: ['4.1 kB', '..5'] }, ['0', '4100']],
  [{ size: '> 0.9995 kB' }, ['1000', '1001', '1024', '4100']],
  [{ empty: true }, ['0']],
  [{ empty: false, size: '< 1000' }, ['999']],
]);

const TIMES = {
  feb: '2024-02-29T23:59:59.999Z',
  first: '2024-03-01T00:00:00Z',
  noon: '2024-03-31T12:00:00Z',
  april: '2024-04-01T00:00:00Z',
  old: '1999-12-31T23:00:00Z',
};
function dated() {
  const folder = folderOf(Object.fromEntries(Object.keys(TIMES).map((name) => [name, 'text'])));
  for (const [name, time] of Object.entries(TIMES))
    utimesSync(join(folder, name), new Date('2010-06-01'), new Date(time));
  return folder;
}
table(
  'times',
  dated,
  [
    [{ modified: '2024-03' }, ['first', 'noon']],
    [{ modified: 1999 }, ['old']],
    [{ modified: '> 2024-03' }, ['april']],
    [{ modified: '>= 2024-03-31 12:00' }, ['noon', 'april']],
    [{ modified: '< 2024-03' }, ['feb', 'old']],
    [{ modified: '<= 2024-02-29' }, ['feb', 'old']],
    [{ modified: '2024-02..2024-03-01' }, ['feb', 'first']],
    [{ modified: '2000-01-01T00:00+01:00' }, ['old']],
    [{ modified: new Date(TIMES.noon) }, ['noon']],
    [{ modified: '< 1 hour' }, ['noon']],
    [{ modified: '<= 1 month' }, ['feb', 'first', 'noon']],
    [{ modified: '> 24 years' }, ['old']],
    [{ modified: '1 day..5 weeks' }, ['feb', 'first']],
    [{ accessed: '2010-06-01', name: 'old' }, ['old']],
    [{ changed: '< 2024-04' }, []],
  ],
  { referenceTime: '2024-03-31T12:30:00Z' },
);

const sha = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
const filler = (length) => Buffer.alloc(length, 'filler ');
function contents() {
  const folder = folderOf({
    plain: 'The Secret word\r\nid=42\r\n',
    same: 'The Secret word\r\nid=42\r\n',
    wide: Buffer.concat([Buffer.of(1), Buffer.from('a SECRET wörd', 'utf16le')]),
    // Across the end of the head, of a chunk and of a search window.
    far: Buffer.concat([filler((1 << 20) - 3), Buffer.from('secret'), filler(3 << 20), Buffer.from('TAIL')]),
    picture: bytesOf('plain.png'),
    empty: '',
  });
  symlinkSync('plain', join(folder, 'link'));
  return folder;
}
table('content', contents, [
  [{ content: 'secret' }, ['plain', 'same', 'wide', 'far']],
  [{ content: { text: 'Secret', caseSensitive: true } }, ['plain', 'same']],
  [{ content: { text: 'secret', encoding: 'utf-16' } }, ['wide']],
  [{ content: ['WÖRD', 'tail'] }, ['wide', 'far']],
  [{ content: { regex: '^id=\\d+$' } }, ['plain', 'same']],
  [{ not: { content: 'secret' } }, ['picture', 'empty', 'link']],
  [{ bytes: { hex: '89 50 ?? 47' } }, ['picture']],
  [{ bytes: { offset: 4, text: 'Secret' } }, ['plain', 'same']],
  [{ bytes: { offset: -4, text: 'TAIL' } }, ['far']],
  [{ bytes: { offset: (1 << 20) - 3, text: 'secret' } }, ['far']],
  [{ bytes: { offset: 2 ** 40, hex: '??' } }, []],
  [{ hash: sha('sha1', bytesOf('plain.png')).toUpperCase() }, ['picture']],
  [{ hash: [sha('md5', ''), sha('sha256', 'The Secret word\r\nid=42\r\n')] }, ['empty', 'plain', 'same']],
  [{ hash: sha('sha1', '') }, ['empty']],
  [{ hash: sha('sha256', '') }, ['empty']],
  [{ duplicate: true }, ['same']],
  [{ mime: 'image/*' }, ['picture']],
  [{ description: 'png image' }, ['picture']],
  [{ category: ['images', 'audio'] }, ['picture']],
  [{ category: false }, ['empty', 'link']],
]);

function media() {
  const broken = bytesOf('camera.jpg');
  broken.writeUInt32BE(0x7ffffff0, broken.indexOf('Exif\0\0') + 10);
  const names = ['camera.jpg', 'camera.heic', 'plain.jpg', 'song.mp3', 'film.mp4'];
  return folderOf({
    ...Object.fromEntries(names.map((name) => [name, bytesOf(name)])),
    'IMG_20150607_080910.jpg': bytesOf('plain.jpg'),
    'broken 2001-02-03.jpg': broken,
  });
}
const CAMERAS = ['camera.jpg', 'camera.heic'];
const BROKEN = ['broken 2001-02-03.jpg'];
table('metadata', media, [
  [{ exif: true, extension: 'jpg' }, ['camera.jpg'], BROKEN],
  [{ not: { gps: true }, extension: 'jpg' }, ['plain.jpg', 'IMG_20150607_080910.jpg'], BROKEN],
  [{ any: [{ gps: true }, { name: 'broken*' }] }, [...CAMERAS, ...BROKEN]],
  [{ gps: true, size: 0 }, []],
  [{ exif: { Model: 'snap 9*', ISO: '100..200', FNumber: 2.8 } }, CAMERAS, BROKEN],
  [{ exif: { ISO: '> 200' } }, [], BROKEN],
  [{ exif: { Make: true, LensModel: false, DateTime: 2022 } }, CAMERAS, BROKEN],
  [{ gps: { latitude: '-34..-33', altitude: '< 0' } }, CAMERAS, BROKEN],
  // A hundredth of a degree of latitude is 1,112 m.
  [{ gps: { near: [-33.8468, -70.6483], within: '1.12 km' } }, CAMERAS, BROKEN],
  [{ gps: { near: [-33.8468, -70.6483], within: '1100 m' } }, [], BROKEN],
  [{ audio: { artist: 'ac/dc', year: '< 2000', track: 7 } }, ['song.mp3']],
  [{ dateTaken: '2015..2019' }, ['IMG_20150607_080910.jpg', 'film.mp4'], BROKEN],
  [{ dateTaken: '2021-03-04 05:06' }, CAMERAS, BROKEN],
  [{ dateTaken: '2021-03-04T08:36Z' }, CAMERAS, BROKEN],
  [{ dateTaken: false }, ['plain.jpg', 'song.mp3']],
]);

table('a video with a place', () => folderOf({ 'a.mov': bytesOf('android.mov') }), [
  [{ gps: true, exif: false }, ['a.mov']],
]);

const [TOWER, APRIL, INDOORS, KEPT] = ['tower', 'april', 'indoors', 'kept'].map(
  (name) => `Users/ann/Pictures/${name}.jpg`,
);
const [MANUAL, ODD, TOOL] = ['Desktop/manual.txt', 'Desktop/odd.txt', 'Downloads/tool.bat'].map(
  (name) => `Users/ann/${name}`,
);
const md5Of = (path) => expectedFiles('case-ntfs').find((file) => file.path === path).md5;
table(
  'an NTFS disk',
  () => CASE,
  [
    [{ category: 'images', deleted: true, gps: true, dateTaken: '2024-03' }, [TOWER]],
    [{ deleted: true, extension: 'jpg', modified: '2024-03' }, [TOWER, INDOORS]],
    [{ download: true }, [MANUAL, TOOL], [ODD]],
    [{ download: { host: '*.example.org', url: { contains: 'id=7' }, zone: 3 } }, [MANUAL], [ODD]],
    [{ download: false, path: '**/Desktop/*.txt' }, [], [ODD]],
    [{ known: 'alert' }, [APRIL]],
    [{ known: true, exif: { Model: 'Click' } }, [KEPT]],
    [{ category: 'images', exif: { Model: 'Click' } }, []],
    [{ known: false, exif: true }, [TOWER, INDOORS]],
    [{ name: '*:zone.identifier', deleted: true }, [`${TOOL}:Zone.Identifier`]],
  ],
  { alertSets: [fileOf('a.md5', md5Of(APRIL))], excludeSets: [fileOf('x.md5', md5Of(KEPT))] },
  { path: 'Users/**' },
);

table(
  'hard links, each under its own name',
  () => CASE,
  [
    [{ extension: 'txt', content: 'account 4711', origin: 'directory' }, ['Shared/b-ledger.txt']],
    [{ path: 'Shared/d-box.zip/*', content: { regex: 'account \\d+' } }, ['Shared/d-box.zip/ledger.txt']],
    [{ duplicate: false }, ['Shared/a-ledger.dat', 'Shared/c-box.bin']],
  ],
  { expand: true },
  { path: 'Shared/**' },
);

table('a FAT disk', () => EXAMPLE, [
  [{ mismatch: true }, ['Documents/budget.xls']],
  [{ integrity: 'guessed' }, ['Documents/old letter.txt']],
  [{ created: '2024-03-01', changed: false, extension: 'wav' }, ['Downloads/tone.wav']],
]);

// Deletion wiped this file's size and map, and the journal that would restore them is turned off.
const WIPED = ['$OrphanFiles/OrphanFile-17'];
table(
  'a file whose content is lost',
  () => fixture('journal-ordered'),
  [
    [{ deleted: true }, WIPED],
    ...[
      { content: 'a' },
      { mime: 'text/*' },
      { category: 'text' },
      { empty: true },
      { size: 5 },
      { duplicate: true },
      { gps: true },
    ].flatMap((when) => [when, { not: when }].map((one) => [one, [], WIPED])),
  ],
  { journal: false },
  { path: WIPED[0] },
);

function cutImage() {
  const image = readFileSync(EXAMPLE);
  return fileOf('cut.dd', image.subarray(0, image.indexOf('WAVEfmt') + 1016));
}
const TONE = ['Downloads/tone.wav'];
table(
  'a file that is cut short',
  cutImage,
  [
    [{ content: 'WAVEfmt' }, TONE],
    [{ not: { content: 'not in it' } }, [], TONE],
    [{ not: { bytes: { offset: -1, hex: '00' } } }, [], TONE],
    [{ duplicate: false }, [], TONE],
  ],
  {},
  { path: TONE[0] },
);

const large = Buffer.concat([bytesOf('camera.jpg'), filler(20 << 20), Buffer.from('needle')]);
const MEMBERS = [
  { name: 'dir\\small.jpg', data: bytesOf('camera.jpg') },
  { name: 'large.jpg', data: large },
  { name: 'locked.txt', flags: 1 },
  { name: 'wrong.txt', crc: 1 },
];
const inBox = (...names) => names.map((name) => `box.zip/${name}`);
table(
  'members',
  () => folderOf({ 'box.zip': zipOf(MEMBERS) }),
  [
    [{ name: 'small.jpg', path: '*/dir/*' }, inBox('dir\\small.jpg')],
    [{ category: 'images', gps: true }, inBox('dir\\small.jpg', 'large.jpg'), inBox('locked.txt')],
    [
      { not: { content: { text: 'needle', encoding: 'utf-8' } } },
      inBox('dir\\small.jpg'),
      inBox('locked.txt', 'wrong.txt'),
    ],
  ],
  { expand: true },
  { origin: 'container' },
);

test('a carved file is judged by its content', async () => {
  const disk = fileOf('free.dd', Buffer.concat([Buffer.alloc(4096), bytesOf('camera.jpg'), Buffer.alloc(8192)]));
  const run = await sortTable(disk, [[{ origin: 'carved', exif: { Make: 'Acme' } }]], {
    fileSystem: 'raw',
    carve: true,
  });
  expect(run.hits('0')).toEqual(['$Carved/4096.jpg']);
});
