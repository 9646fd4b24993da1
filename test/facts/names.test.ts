import { describe, expect, it } from 'vitest';
import { dateTaken } from '../../dist/facts/date-taken.js';
import { dateInName } from '../../dist/facts/name-date.js';
import { tagsInName } from '../../dist/facts/name-tags.js';
import { readZoneIdentifier } from '../../dist/facts/zone-identifier.js';
import { memoryReader } from '../../dist/image/reader.js';
import { found, NONE } from './support.js';

it.each([
  ['IMG_20200827_231612.jpg', '2020-08-27T23:16:12'],
  ['PXL_20211231_235959123.MP.jpg', '2021-12-31T23:59:59'],
  ['IMG-20191006-WA0002.jpg', '2019-10-06'],
  ['20200229120000.jpg', '2020-02-29T12:00:00'],
  ['2020-01-02 03.04.05.jpg', '2020-01-02T03:04:05'],
  ['Screenshot_2020-01-02-03-04-05.png', '2020-01-02T03:04:05'],
  ['Screenshot 2021-03-04 at 9.05.06\u202fPM.png', '2021-03-04T21:05:06'],
  ['Screen Shot 2021-03-04 at 12.05.06 AM.png', '2021-03-04T00:05:06'],
  ['scan 2020-01-02 256199.pdf', '2020-01-02'],
  ['IMG_20190229_120000.jpg', null],
  ['03-04-2020.jpg', null],
  ['2020-0102.jpg', null],
  ['IMG_1054.JPG', null],
  ['120200102.jpg', null],
  ['202001029.jpg', null],
  ['ab20200102cdef0123456789.jpg', null],
  ['20200102-1234-4abc-8def-0123456789ab.jpg', null],
])('the date in %s is %s', (name, date) => expect(dateInName(name)).toBe(date));

it.each([
  ['trip[sea 2020 sea].jpg', ['sea', '2020']],
  ['a[b]c[x, y].tar.gz', ['x', 'y']],
  ['folder[été]', ['été']],
  ['logo[1].png', []],
  ['[draft] letter.txt', []],
  ['a[].txt', []],
])('the tags in %s are %j', (name, tags) => expect(tagsInName(name)).toEqual(tags));

describe('the date taken', () => {
  const exif = found({ tags: { DateTimeOriginal: '2001-01-01T00:00:00', DateTime: '2009-01-01T00:00:00' }, gps: null });
  const broken = { state: 'unreadable', reason: 'cut' };
  const file = (name, fact) => ({ name, exif: () => fact, video: () => NONE });

  it('comes from the first source that has one', () => {
    expect(dateTaken(file('20020202.jpg', exif))).toEqual(found({ date: '2001-01-01T00:00:00', source: 'exif' }));
    expect(dateTaken(file('20020202.jpg', exif), ['name', 'exif'])).toEqual(
      found({ date: '2002-02-02', source: 'name' }),
    );
    expect(dateTaken(file('20020202.jpg', exif), ['video'])).toEqual(NONE);
  });

  it('says when a better source could not be read', () => {
    expect(dateTaken(file('a.jpg', broken))).toEqual(broken);
    expect(dateTaken(file('20020202.jpg', broken))).toMatchObject({ state: 'found', damage: 'cut' });
  });
});

describe('Zone.Identifier', () => {
  const text =
    '[ZoneTransfer]\r\nZoneId=3\r\nReferrerUrl=https://example.org/\r\nHostUrl=https://me@CDN.example.com:8/a?b=c\r\n\0';
  const read = (content, encoding = 'utf8') => readZoneIdentifier(memoryReader(Buffer.from(content, encoding)));

  it.each([
    [text, 'utf8'],
    [`\ufeff${text}`, 'utf16le'],
  ])('is read in each encoding', (content, encoding) => {
    const url = 'https://me@CDN.example.com:8/a?b=c';
    expect(read(content, encoding)).toEqual(
      found({ zone: 3, url, referrer: 'https://example.org/', host: 'cdn.example.com' }),
    );
  });

  it('may name only a zone, or an archive', () => {
    expect(read('[zonetransfer]\nzoneid = 0\n[Other]\nHostUrl=http://example.com/')).toEqual(found({ zone: 0 }));
    expect(read('[ZoneTransfer]\nReferrerUrl=C:\\a.zip\n')).toEqual(found({ referrer: 'C:\\a.zip' }));
  });

  it('tells an empty stream from one that holds something else', () => {
    expect(read('')).toEqual(NONE);
    expect(read('MZ')).toEqual({ state: 'unreadable', reason: 'Zone.Identifier has no [ZoneTransfer] section' });
  });
});
