import { createHash } from 'node:crypto';
import { copyFileSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inflateInto } from '../../src/codec/inflate.js';
import { adler32 } from '../../src/image/ewf/adler32.js';
import { locateImage, openImageReader } from '../../src/image/open.js';
import { readUpTo } from '../../src/image/reader.js';
import { fixture, fixtureBytes, fixtureNames, hasPublicImages, hasTool, md5, publicFile } from '../support/images.js';
import { scratch, warmSorter } from '../support/run.js';
import { EXAMPLE, sortRecords } from '../support/sort.js';
import { acquire, CHUNK, ewfFixture, fileOf, isFaithful, MEDIA, patchVolume, readMedia } from './ewf-support.js';
import { GROUP_BYTES, labelledChunk, SegmentWriter, seal, writeHugeImage } from './ewf-writer.mjs';

const digest = (algorithm) => createHash(algorithm).update(MEDIA).digest('hex');

function expectWhole(paths, original = MEDIA) {
  const result = readMedia(paths);
  expect([result.faults, result.warnings, isFaithful(result, original)]).toEqual([[], [], true]);
  return result.spec;
}

describe('an E01 image', () => {
  it.each(['best', 'plain', 'encase1', 'smart', 'ewfx', 'split'])('%s gives the bytes that were acquired', (name) => {
    expect(expectWhole(ewfFixture(name)[0]).acquisition.storedHashes.md5).toBe(digest('md5'));
  });

  it('gives its case details and hashes', () => {
    expect(locateImage(ewfFixture('ewfx')).acquisition).toMatchObject({
      details: {
        caseNumber: '2021-17',
        evidenceNumber: '3',
        description: 'grey stick',
        examiner: 'Zoë Müller',
        notes: 'found <here>',
        acquiredAt: '2021-03-04T05:06:07Z',
        mediaType: 'fixed disk',
      },
      storedHashes: { md5: digest('md5'), sha1: digest('sha1'), sha256: digest('sha256') },
      unreadableRanges: 0,
    });
    expect(locateImage(ewfFixture('best')).acquisition.storedHashes.sha1).toBe(digest('sha1'));
  });

  it("gives an older header's date as the imager's clock showed it, with no zone", () => {
    const { details } = locateImage(ewfFixture('encase1')).acquisition;
    expect(details).toMatchObject({ examiner: 'Zoë Müller', acquiredAt: '2021-03-04T00:06:07' });
  });

  it('is described by plain data, and reads alike in any order', () => {
    const image = openImageReader(JSON.parse(JSON.stringify(locateImage(ewfFixture('split')))));
    const range = fc.tuple(fc.nat(MEDIA.length + 10), fc.nat(3 * CHUNK));
    const isSame = ([at, length]) => readUpTo(image, at, length).equals(MEDIA.subarray(at, at + length));
    fc.assert(fc.property(range, isSame), { seed: 1, numRuns: 500 });
    expect(() => image.read(Buffer.alloc(1), -1)).toThrow('byte -1 is not a position in the image');
    image.close();
  });

  it('serves the sort, fls and icat', () => {
    const [[path], raw] = [ewfFixture('split'), fileOf('raw', MEDIA)];
    expect(sortRecords(['-md5', '-i', 'ewf', path])).toEqual(sortRecords(['-md5', raw]));
    expect(warmSorter(['fls', '-r', path]).stdout).toBe(warmSorter(['fls', '-r', raw]).stdout);
    expect(md5(warmSorter(['icat', path, 20]).bytes)).toBe('6401cf2ccfeacf69ae4724a8511317dc');
  });

  it.each([
    ['EVF2\r\n\x81\0', 'is an Ex01 (EWF2) image, which is not read'],
    ['LVF\t\r\n\xff\0', 'is an L01 logical evidence file, which is not read'],
  ])('is told from its relative %#', (signature, message) => {
    const path = fileOf('x.E01', Buffer.from(signature.padEnd(600, '\0'), 'latin1'));
    for (const type of [undefined, 'ewf']) expect(() => locateImage([path], type)).toThrow(message);
  });

  it('is not made of a raw file by -i', () => {
    expect(() => locateImage([EXAMPLE], 'ewf')).toThrow(`${EXAMPLE} is not a segment of an E01 image`);
  });
});

describe('a set of segments', () => {
  it('may be listed in any order, in part, or under other names', () => {
    const paths = ewfFixture('split');
    for (const listed of [paths.toReversed(), paths.slice(0, 2), [paths[2]]]) expectWhole(listed);
    for (const path of paths) renameSync(path, `${path}.part`);
    expectWhole(paths.map((path) => `${path}.part`));
    expect(() => locateImage([`${paths[0]}.part`])).toThrow(/^segment 2 is missing: .*; list all the segments/);
  });

  it('may be in either letter case', () => {
    const paths = ewfFixture('split');
    const lower = (path) => path.replace(/E(..)$/, 'e$1');
    for (const index of [0, 2]) renameSync(paths[index], lower(paths[index]));
    expectWhole(lower(paths[0]));
  });

  it.each([2, 4])('names segment %i where it is missing', (number) => {
    const paths = ewfFixture('split');
    rmSync(paths[number - 1]);
    const message = `segment ${paths[number - 1]} is missing: ${paths[number - 2]} is not the last`;
    expect(() => locateImage([paths[0]])).toThrow(message);
  });

  it('names a missing first segment, one in the wrong place, and one given twice', () => {
    const paths = ewfFixture('split');
    copyFileSync(paths[2], paths[1]);
    expect(() => locateImage([paths[0]])).toThrow(`${paths[1]} is segment 3 of an image, expected 2`);
    expect(() => locateImage(paths)).toThrow(`${paths[1]} and ${paths[2]} are both segment 3`);
    rmSync(paths[0]);
    expect(() => locateImage([paths[3]])).toThrow(`segment ${paths[0]} is missing: the image starts there`);
  });

  it.each([
    [16, 'its sector count is 24577, expected 24576'],
    [64, `its set identifier is 01${'0'.repeat(28)}07, expected ${'0'.repeat(30)}07`],
  ])('names a segment of another image, by byte %i of its volume', (offset, reason) => {
    const paths = ewfFixture('split', (bytes, number) =>
      patchVolume(bytes, (volume) => {
        volume[79] = 7;
        if (number === 3) volume[offset]++;
      }),
    );
    expect(() => locateImage([paths[0]])).toThrow(`${paths[2]} belongs to another image: ${reason}`);
  });

  it('does not take a segment after its last', () => {
    const [[path], others] = [ewfFixture('best'), ewfFixture('split')];
    expect(() => locateImage([path, others[1]])).toThrow(`${others[1]} belongs to another image: this one ends with`);
    const stray = path.replace(/1$/, '2');
    copyFileSync(others[1], stray);
    expect(locateImage([path]).warnings).toEqual([`${stray} is not read: the image ends with ${path}`]);
  });
});

describe('a large image', () => {
  it('of 4 TiB is read at exact places, with flat memory', () => {
    const path = join(scratch(), 'huge.E01');
    writeHugeImage(path, 2049, MEDIA);
    const spec = locateImage([path]);
    expect(JSON.stringify(spec).length).toBeLessThan(300_000);
    const before = process.memoryUsage().arrayBuffers;
    const image = openImageReader(spec);
    expect(image.size).toBe(2049 * GROUP_BYTES + MEDIA.length);
    for (let group = 0; group < 2049; group++) {
      expect(readUpTo(image, (group + 1) * GROUP_BYTES - CHUNK, 16)).toEqual(
        labelledChunk(`group ${group}`).subarray(0, 16),
      );
    }
    // The tables that were read add up to 537 MB. What is not yet collected counts here too.
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(200e6);
    expect(readUpTo(image, 2049 * GROUP_BYTES, MEDIA.length).equals(MEDIA)).toBe(true);
    image.close();
  });

  it("may have offsets past 2 GiB in one table, and a table's base past 4 GiB", () => {
    const chunks = ['a', 'b', 'c', 'd', 'e'].map(labelledChunk);
    const path = join(scratch(), 'wide.E01');
    const writer = new SegmentWriter(path, chunks.length);
    const offsets = [0, 2 ** 31 - 1000, 2 ** 31 - 1000 + CHUNK + 4, 2 ** 32 - 1000];
    const base = writer.section('sectors', deflateSync(chunks[0]), offsets[3] + CHUNK + 4);
    for (const index of [1, 2, 3]) writer.put(seal(chunks[index]), base + offsets[index]);
    writer.tables(base, [2 ** 31, ...offsets.slice(1)]);
    writer.tables(writer.section('sectors', deflateSync(chunks[4])), [2 ** 31]);
    writer.finish();
    expectWhole(path, Buffer.concat(chunks));
  });
});

describe('the checksum and the inflater', () => {
  it("agree with zlib's own", () => {
    const agrees = (array) => {
      const [bytes, room] = [Buffer.from(array), Buffer.alloc(array.length + 1)];
      const stream = deflateSync(bytes);
      expect(adler32(bytes, 0, bytes.length)).toBe(stream.readUInt32BE(stream.length - 4));
      expect(inflateInto('zlib', stream, room)).toEqual({ length: bytes.length, used: stream.length });
      expect(room.subarray(0, -1).equals(bytes)).toBe(true);
      expect(inflateInto('zlib', stream.subarray(0, -1), room)).toBeNull();
    };
    const examples = [[Buffer.alloc(1 << 20, 0xff)]];
    fc.assert(fc.property(fc.uint8Array({ maxLength: 9000, size: 'max' }), agrees), { seed: 1, examples });
  });
});

describe.skipIf(!hasTool('ewfacquire'))("ewfacquire's copy", () => {
  const source = fixture('ntfs-wof');
  const original = fixtureBytes('ntfs-wof');
  const formats = 'ewf smart ftk encase1 encase2 encase3 encase4 encase5 encase6 encase7 linen5 linen6 linen7 ewfx';

  it.each(formats.split(' '))('as %s is whole at every level of compression', (format) => {
    for (const level of ['none', 'empty-block', 'fast', 'best']) {
      expectWhole(acquire(source, '-f', format, '-c', level, '-S', '1MiB'), original);
    }
  });

  it.each([
    [16, 512],
    [2048, 512],
    [32_768, 512],
    [64, 4096],
    [16, 2048],
  ])('is whole with chunks of %i sectors of %i bytes', (sectors, sectorSize) => {
    for (const level of ['none', 'fast'])
      expectWhole(acquire(source, '-b', sectors, '-P', sectorSize, '-c', level), original);
  });

  it.each([512, CHUNK + 512, 100_001, 2 * CHUNK + 100])('of %i bytes has that size and its stored MD5', (size) => {
    const bytes = MEDIA.subarray(4_300_800, 4_300_800 + size);
    for (const level of ['none', 'fast']) {
      const spec = expectWhole(acquire(fileOf('odd', bytes), '-c', level), bytes);
      expect(spec.acquisition.storedHashes.md5).toBe(md5(bytes));
    }
  });

  it('goes on from E99 to EAA and EAB', () => {
    const bytes = Buffer.alloc(100 << 20);
    for (let at = 0; at < bytes.length; at += CHUNK) bytes.writeUInt32LE(at, at);
    const path = acquire(fileOf('long', bytes), '-S', '1MiB');
    expect(readdirSync(dirname(path))).toContain('copy.EAB');
    expect(expectWhole(path, bytes).segments.length).toBe(readdirSync(dirname(path)).length);
    rmSync(path.replace(/01$/, 'AA'));
    expect(() => locateImage([path])).toThrow(/copy.EAA is missing: .*copy.E99 is not the last/);
  });

  it('is refused where a segment of an image of the same size spoils the count of chunks', () => {
    const [path, other] = ['1MiB', '2MiB'].map((size) => acquire(fileOf('raw', MEDIA), '-S', size));
    copyFileSync(other.replace(/1$/, '2'), path.replace(/1$/, '2'));
    expect(() => locateImage([path])).toThrow('list 416 chunks, expected 384: a segment may belong to another image');
  });

  it.each(['fat', 'exfat', 'ntfs-lznt1', 'disk-mbr'])('of a %s fixture gives the same records', (prefix) => {
    const raw = fixture(fixtureNames(prefix).at(-1));
    const list = (path) => warmSorter(['-l', '--format', 'jsonl', '-md5', path]);
    const [ours, plain] = [list(acquire(raw, '-c', 'fast')), list(raw)];
    expect(plain.stdout).toContain('"md5"');
    expect([ours.stdout, ours.stderr, ours.status]).toEqual([plain.stdout, plain.stderr, plain.status]);
  });
});

describe.skipIf(!hasPublicImages())('a public E01 file', () => {
  it.each([
    ['ext2.E01', '196066add11fb71c4c49cf1bb50d6d24', { examiner: 'examiner', acquiredAt: '2021-07-22T15:33:18Z' }],
    ['imageformat_mmls_1.E01', '8ec671e301095c258224aad701740503', { toolVersion: 'ADI2.9.0.13' }],
  ])('%s has its published MD5, and the records of its raw content', (name, published, details) => {
    const { spec, bytes } = readMedia(publicFile(name));
    expect(md5(bytes)).toBe(published);
    expect(spec.acquisition).toMatchObject({ details, storedHashes: { md5: published } });
    const records = sortRecords(['-md5', publicFile(name)]);
    expect(records.length).toBeGreaterThan(2);
    expect(records).toEqual(sortRecords(['-md5', fileOf('raw', bytes)]));
  });
});
