/** LZNT1, XPRESS and LZX, on the compressed units of the NTFS fixtures. */
import assert from 'node:assert/strict';
import { decompressLznt1 } from '../../dist/codec/lznt1.js';
import { decompressLzx } from '../../dist/codec/lzx.js';
import { decompressXpress } from '../../dist/codec/xpress.js';
import { LayoutReader } from '../../dist/fs/layout-reader.js';
import { readUpTo } from '../../dist/image/reader.js';
import { attempt, diskOf, REFUSED } from '../checks.mjs';
import { readFixture } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { checkWarning, mount, streamsOf } from '../read-volume.mjs';

const DECODERS = { lznt1: decompressLznt1, 'wof-xpress': decompressXpress, 'wof-lzx': decompressLzx };

/** A WofCompressedData stream is a table of where its chunks start, and then the chunks. */
function chunksOf({ scheme, length, unitSize }, stored) {
  if (scheme === 'lznt1') return [{ bytes: stored, size: length }];
  const count = Math.ceil(length / unitSize);
  const startOf = (n) =>
    n === count ? stored.length : 4 * (count - 1) + (n === 0 ? 0 : stored.readUInt32LE(4 * n - 4));
  return Array.from({ length: count }, (_, n) => ({
    bytes: Buffer.from(stored.subarray(startOf(n), startOf(n + 1))),
    size: Math.min(unitSize, length - n * unitSize),
  })).filter(({ bytes, size }) => bytes.length < size);
}

function load(scheme) {
  const disk = diskOf(readFixture(`images/ntfs-${scheme.split('-')[0]}.img.br`));
  const runs = [...streamsOf(mount('ntfs', disk), checkWarning)].flatMap(({ layout }) => layout.runs);
  const units = runs
    .filter((run) => run.scheme === scheme)
    .flatMap((run) => chunksOf(run, readUpTo(new LayoutReader(disk, run.stored), 0, 2 ** 24)));
  // Headers and code lengths come first.
  const heads = (bytes) => [8, 300, bytes.length].map((length) => [{ at: 0, length: Math.min(length, bytes.length) }]);
  return { decode: DECODERS[scheme], units: units.map((unit) => ({ ...unit, slots: heads(unit.bytes) })) };
}

function run({ decode, units }, random) {
  const unit = random.pick(units);
  const size = random.oneIn(8) ? 1 + random.below(unit.size) : unit.size;
  return withMutant(unit, random, ({ bytes }) => {
    const outputs = [0x00, 0xee].map((filler) => Buffer.alloc(size, filler));
    const isCorrupt = ({ code }) => assert.equal(code, 'corrupt');
    if (attempt(() => decode(bytes, outputs[0]), isCorrupt) === REFUSED) return REFUSED;
    decode(bytes, outputs[1]);
    return assert(outputs[0].equals(outputs[1]), 'the output keeps bytes that were in its buffer before');
  });
}

export const codecs = { specimens: Object.keys(DECODERS), load, run };
