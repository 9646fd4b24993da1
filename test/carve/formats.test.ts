import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { md5 } from '../support/images.js';
import { carve, disk, FILES, noise } from './support.js';

const CARVED =
  /\.(jpg|png|gif|bmp|tif|webp|wav|avi|mp4|mov|m4a|heic|avif|mpg|og[gv]|opus|mp3|pdf|zip|od[tsp]|epub|(doc|xls|ppt)x?|msi|gz|7z|sqlite|exe|dll|efi|so)$/;
const CHECKSUMMED = /\.(png|og[gv]|opus|zip|od[tsp]|epub|...x|gz)$/;
const UNCHECKED = ['locked.zip', 'bzip2.zip'];
const NAMES = Object.keys(FILES).filter((name) => CARVED.test(name));

function patched(name, at, bytes) {
  const copy = Buffer.from(FILES[name]);
  copy.set(bytes, at);
  return copy;
}

describe('a whole file', () => {
  it.each(NAMES)('%s is found exactly, whatever follows it', (name) => {
    const integrity = CHECKSUMMED.test(name) && !UNCHECKED.includes(name) ? 'intact' : 'guessed';
    for (const tail of [Buffer.alloc(0), Buffer.alloc(5000), noise(5000)]) {
      const [file] = carve(Buffer.concat([noise(1024), FILES[name], tail]));
      expect(file).toMatchObject({ offset: 1024, md5: md5(FILES[name]), extension: name.split('.').pop(), integrity });
      expect(file.note === undefined).toBe(integrity === 'intact');
    }
  });

  it('is found among all the others, once', () => {
    const files = NAMES.map((name) => FILES[name]);
    expect(carve(disk(...files)).map((file) => file.md5)).toEqual(files.map(md5));
  });

  it('is found right behind another, off a sector', () => {
    const files = ['baseline.jpg', 'picture.bmp', 'stored.zip', 'slides.pdf', 'picture.png'].map((name) => FILES[name]);
    expect(carve(Buffer.concat(files)).map((file) => file.md5)).toEqual(files.map(md5));
  });

  it('includes the revisions of an updated PDF', () => {
    const first = FILES['with-picture.pdf'];
    const object = '99 0 obj\n(a stream of words)\nendobj\n';
    const update = `${object}xref\n0 0\ntrailer\n<<>>\nstartxref\n${first.length + object.length}\n%%EOF\n`;
    expect(carve(disk(Buffer.concat([first, Buffer.from(update)])))[0].size).toBe(first.length + update.length);
    const stale = update.replace(/startxref\n\d+/, 'startxref\n900000');
    expect(carve(disk(Buffer.concat([first, Buffer.from(stale)])))[0].size).toBe(first.length);
  });

  it('includes the pictures that a JPEG lists in its MPF segment', () => {
    const [main, preview] = [FILES['baseline.jpg'], FILES['grey.jpg']];
    const index = Buffer.alloc(66);
    index.write('ffe200404d5046004d4d002a000000080001b0020007000000200000001a', 'hex');
    index.writeUInt32BE(preview.length, 54);
    index.writeUInt32BE(main.length + index.length - 10, 58);
    const file = Buffer.concat([main.subarray(0, 2), index, main.subarray(2), preview]);
    expect(carve(disk(file)).map(({ size }) => size)).toEqual([file.length]);
  });

  it('ends where its deflate stream does, wherever that falls in a read', () => {
    for (let size = 4060; size < 4100; size++) {
      const file = gzipSync(noise(size));
      expect(carve(disk(file, noise(512)))).toMatchObject([{ size: file.length, integrity: 'intact' }]);
    }
  });

  it('may be a PPM, which has only a header', () => {
    const file = Buffer.concat([Buffer.from('P6\n# note\n4 3\n255\n'), noise(36)]);
    expect(carve(disk(file))).toMatchObject([{ md5: md5(file), extension: 'ppm' }]);
  });
});

describe('a damaged file', () => {
  it.each(['picture.png', 'pages.ogg', 'stored.zip', 'streamed.zip', 'members.gz'])('%s is never intact', (name) => {
    const at = name.endsWith('.zip') ? 100 : FILES[name].length >> 1;
    const found = carve(disk(patched(name, at, [FILES[name][at] ^ 1])));
    expect(found.filter((file) => file.integrity !== 'truncated')).toEqual([]);
  });

  it.each(['baseline.jpg', 'tagged.mp3', 'with-picture.pdf', 'free-pages.sqlite', 'pages.ogg'])(
    '%s is truncated to a true beginning where zeros replace its end',
    (name) => {
      const cut = Math.floor((FILES[name].length * 0.9) / 512) * 512;
      const found = carve(disk(FILES[name].subarray(0, cut), Buffer.alloc(100_000)));
      if (cut < 5000) return expect(found).toEqual([]);
      expect(found).toMatchObject([{ integrity: 'truncated', note: expect.stringContaining('breaks off') }]);
      expect(found[0].md5).toBe(md5(FILES[name].subarray(0, found[0].size)));
    },
  );

  it("is not whole with another JPEG's end, though its markers are in order", () => {
    const mixed = Buffer.concat([FILES['baseline.jpg'].subarray(0, 6144), FILES['baseline.jpg'].subarray(7168)]);
    expect(carve(disk(mixed)).map((file) => file.integrity)).toEqual(['truncated']);
  });

  it('is not a whole film where its frames are gone', () => {
    const film = FILES['index-first.mp4'];
    const media = film.indexOf('mdat') + 4;
    expect(carve(disk(patched('index-first.mp4', media, noise(film.length - media))))).toEqual([]);
  });

  it('does not hide the file that was written over its end', () => {
    const found = carve(disk(FILES['baseline.jpg'].subarray(0, 6144), FILES['slides.pdf']));
    expect(found.map((file) => file.integrity)).toEqual(['truncated', 'guessed']);
    expect(found[1].md5).toBe(md5(FILES['slides.pdf']));
  });
});
