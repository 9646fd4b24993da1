import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readAudioTags } from '../../dist/facts/audio.js';
import { readExif } from '../../dist/facts/exif/exif.js';
import { readVideoDate } from '../../dist/facts/video/video-date.js';
import { memoryReader } from '../../dist/image/reader.js';
import { hasSamples, hasTool, SAMPLES } from '../support/images.js';
import { run } from '../support/run.js';
import { bytesOf, failingReader, found, NONE, readerOf, SAMPLE_NAMES } from './support.js';

const CAMERA = {
  Make: 'Acme',
  Model: 'Snap 9/II',
  Artist: 'Zoë',
  ISO: 200,
  FNumber: 2.8,
  DateTimeOriginal: '2021-03-04T05:06:07-03:30',
  DateTime: '2022-01-02T03:04:05',
  UserComment: 'привет',
  XPKeywords: 'один;two',
};
const PLACE = { latitude: -33.8568, longitude: -70.6483, altitude: -12.5 };

describe('EXIF', () => {
  it.each([...SAMPLE_NAMES.filter((name) => name.startsWith('camera')), 'profile.png'])('of %s', (name) => {
    expect(readExif(readerOf(name))).toEqual(found({ tags: expect.objectContaining(CAMERA), gps: PLACE }));
  });

  it.each(['plain.jpg', 'plain.png', 'plain.webp', 'plain.heic', 'plain.avif', 'film.mp4', 'song.mp3'])(
    'is absent from %s',
    (name) => expect(readExif(readerOf(name))).toEqual(NONE),
  );

  it('is only a place in a video', () => {
    expect(readExif(readerOf('apple.mov'))).toEqual(found({ tags: {}, gps: PLACE }));
    expect(readExif(readerOf('android.mov')).value.gps).toEqual({ latitude: 48.8584, longitude: 2.2945 });
  });

  it("is also a video's place in 3GPP's box, or among a tag editor's items", () => {
    // The box holds 65,536ths of a degree.
    const near = (place) =>
      Object.fromEntries(Object.entries(place).map(([key, value]) => [key, expect.closeTo(value, 4)]));
    expect(readExif(readerOf('located.mp4')).value.gps).toEqual(near({ latitude: 48.8584, longitude: 2.2945 }));
    expect(readExif(readerOf('named-place.mp4')).value.gps).toEqual(near(PLACE));
    expect(readExif(readerOf('tagged.mp4')).value.gps).toEqual(PLACE);
  });

  it('is read from BigTIFF, and from the JPEG in a Fujifilm raw file', () => {
    expect(readExif(readerOf('big.tif')).value.tags).toMatchObject({ ImageWidth: 16, ImageLength: 16 });
    const header = Buffer.alloc(160);
    header.write('FUJIFILMCCD-RAW ');
    header.writeUInt32BE(160, 84);
    expect(readExif(memoryReader(Buffer.concat([header, bytesOf('camera.jpg')]))).value.gps).toEqual(PLACE);
  });

  it('takes the zeros of an unset clock and of a missing fix for no date and no place', () => {
    const { tags, gps } = readExif(readerOf('unset.jpg')).value;
    expect([tags.Make, tags.DateTimeOriginal, gps]).toEqual(['Acme', undefined, null]);
  });

  it('is found past 4 GiB in a few small reads', () => {
    const far = 5 * 2 ** 30;
    const header = Buffer.from('II+\0\x08\0\0\0........', 'latin1');
    header.writeBigUInt64LE(BigInt(far), 8);
    const directory = Buffer.from('0100000000000000' + '0f0102000400000000000000' + '4661720000000000', 'hex');
    let bytesRead = 0;
    const read = (target, position) => {
      bytesRead += target.length;
      return position >= far ? directory.copy(target, 0, position - far) : header.copy(target, 0, position);
    };
    expect(readExif({ size: far + directory.length, read }).value.tags).toEqual({ Make: 'Far' });
    expect(bytesRead).toBeLessThan(100);
  });

  it('keeps the rest when one directory is lost, and says so', () => {
    const bytes = bytesOf('camera.jpg');
    bytes.writeUInt32BE(60_000, bytes.indexOf(Buffer.from('8825000400000001', 'hex')) + 8);
    expect(readExif(memoryReader(bytes))).toEqual({
      ...found({ tags: expect.objectContaining(CAMERA), gps: null }),
      damage: 'EXIF: a TIFF directory at byte 60000 lies past the end of the data',
    });
  });

  it.each(['jpg', 'png', 'webp', 'tif', 'heic'])('is never said to be absent from a cut %s', (format) => {
    const bytes = bytesOf(`camera.${format}`);
    const whole = readExif(memoryReader(bytes));
    for (let size = 16; size < bytes.length; size++) {
      const fact = readExif(memoryReader(bytes.subarray(0, size)));
      if (fact.state !== 'unreadable' && fact.damage === undefined) expect(fact, `at ${size}`).toEqual(whole);
    }
  });
});

describe('audio tags', () => {
  it.each(['mp3', 'flac', 'ogg', 'opus', 'm4a', 'wma', 'wav'])('of %s', async (format) => {
    const title = format === 'wav' ? 'Plain' : 'Señor Blues';
    const tags = { title, artist: 'AC/DC', album: 'Live', year: 1999, track: 7, genre: 'Jazz' };
    expect(await readAudioTags(readerOf(`song.${format}`))).toEqual(found(tags));
  });

  it.each(['plain.mp3', 'plain.flac', 'camera.jpg', 'camera.heic'])('are absent from %s', async (name) => {
    expect(await readAudioTags(readerOf(name))).toEqual(NONE);
  });

  it.each(['mp3', 'flac', 'ogg', 'm4a', 'wma', 'wav'])('are not said to be absent from a cut %s', async (format) => {
    const bytes = bytesOf(`song.${format}`);
    const end = format === 'wma' ? 100 : bytes.indexOf(format === 'wav' ? 'AC/DC' : 'Blues');
    for (let size = 16; size < end; size += 7) {
      const fact = await readAudioTags(memoryReader(bytes.subarray(0, size)));
      expect(fact.reason ?? fact.damage, `at ${size}`).toBeDefined();
    }
  });
});

describe('video dates', () => {
  it.each([
    ...['mp4', 'mov', 'mkv', 'webm', 'wmv'].map((format) => [`film.${format}`, '2019-08-07T06:05:04Z']),
    ['film.avi', '2019-08-07T06:05:04'],
    ['apple.mov', '2018-01-02T03:04:05+09:00'],
  ])('of %s', (name, date) => expect(readVideoDate(readerOf(name))).toEqual(found(date)));

  it.each([...SAMPLE_NAMES.filter((name) => name.startsWith('undated')), 'camera.heic', 'camera.jpg'])(
    'are absent from %s',
    (name) => expect(readVideoDate(readerOf(name))).toEqual(NONE),
  );

  it('are unknown where the recording was cut off', () => {
    expect(readVideoDate(memoryReader(bytesOf('film.mp4').subarray(0, 300)))).toMatchObject({ state: 'unreadable' });
  });
});

describe('bad evidence', () => {
  it('gives the reason when a read fails', async () => {
    const broken = (name) => failingReader(bytesOf(name), 40);
    const facts = [
      readExif(broken('camera.png')),
      readVideoDate(broken('film.mp4')),
      await readAudioTags(broken('song.mp3')),
    ];
    for (const fact of facts)
      expect(fact).toEqual({ state: 'unreadable', reason: expect.stringContaining('bad sector') });
  });

  it('always gets an answer', async () => {
    const change = fc.tuple(
      fc.nat({ max: 1500 }),
      fc.constantFrom([0], [1], [0xff], [0x7f, 0xff, 0xff, 0xff], [0, 0, 0, 0]),
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...SAMPLE_NAMES),
      fc.array(change, { minLength: 1 }),
      async (name, changes) => {
        const bytes = bytesOf(name);
        for (const [at, values] of changes) Buffer.from(values).copy(bytes, at % bytes.length);
        for (const read of [readExif, readVideoDate, readAudioTags]) {
          expect(['found', 'none', 'unreadable']).toContain((await read(memoryReader(bytes))).state);
        }
      },
    );
    await fc.assert(property, { seed: 9, numRuns: 2000 });
  });
});

describe.skipIf(!hasSamples() || !hasTool('exiftool'))("the samples' files", () => {
  it('have the metadata that exiftool finds', async () => {
    const root = join(SAMPLES, 'original-files');
    const paths = readdirSync(root, { recursive: true }).filter((path) =>
      /\.(jpg|png|mp3|ogg|wav|mp4|avi)$/i.test(path),
    );
    const tags =
      '-EXIF:Make -EXIF:Model -EXIF:DateTimeOriginal -EXIF:ISO -Composite:GPSLatitude -Composite:GPSLongitude';
    const args = ['-j', '-n', ...tags.split(' '), '-QuickTime:CreateDate', '-Artist', '-Title', ...paths];
    const peers = JSON.parse(run('exiftool', args, { cwd: root }).stdout);
    const iso = (date) => (/^[12]/.test(date) ? date.replace(/:(..):(..) /, '-$1-$2T') : undefined);
    expect(peers.filter(({ GPSLatitude }) => GPSLatitude).length).toBeGreaterThan(1);
    for (const peer of peers) {
      const reader = memoryReader(readFileSync(join(root, peer.SourceFile)));
      const [exif, video, audio] = [readExif(reader), readVideoDate(reader), await readAudioTags(reader)];
      expect([exif, video, audio].map((fact) => fact.reason ?? fact.damage).join(''), peer.SourceFile).toBe('');
      const { tags = {}, gps } = exif.value ?? {};
      expect([tags.Make, tags.Model, tags.ISO, tags.DateTimeOriginal]).toEqual([
        peer.Make,
        peer.Model,
        peer.ISO,
        iso(peer.DateTimeOriginal),
      ]);
      expect(gps?.latitude ?? 0).toBeCloseTo(peer.GPSLatitude ?? 0, 7);
      expect(gps?.longitude ?? 0).toBeCloseTo(peer.GPSLongitude ?? 0, 7);
      expect(video.value?.slice(0, -1)).toBe(iso(peer.CreateDate));
      expect([audio.value?.artist, audio.value?.title], peer.SourceFile).toEqual([peer.Artist, peer.Title]);
    }
  });
});
