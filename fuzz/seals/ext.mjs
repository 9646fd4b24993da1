/** The checksums of ext4 and its journal. A CRC changes by the CRC of the change, so no seed has to be known. */
import { crc16, crc32c } from '../../dist/fs/ext/crc.js';
import { descriptorOffset } from '../../dist/fs/ext/group-layout.js';
import { DESCRIPTOR, MAGIC, parseFormat, parseTags } from '../../dist/fs/ext/journal/format.js';

/** `parts` say where the checksum is kept, low bits first, as [offset, width, whether big-endian]. */
function crcSeal(bytes, start, end, parts, crc = crc32c) {
  const sum = () => crc(0, bytes.subarray(start, end));
  const sound = sum();
  const repair = (edits) => {
    let change = BigInt((sum() ^ sound) >>> 0);
    for (const [at, width, isBig] of parts) {
      edits.writeNumber(at, width, edits.readNumber(at, width, isBig) ^ change, isBig);
      change >>= BigInt(8 * width);
    }
  };
  return { start, end, repair };
}

function inodeSeals(bytes, start, { blockSize, inodeSize }) {
  const slots = Array.from({ length: blockSize / inodeSize }, (_, slot) => start + slot * inodeSize);
  const halves = (at) => [0x7c, 0x82].filter((field) => field < inodeSize).map((field) => [at + field, 2]);
  return slots.filter((at) => bytes.readUInt16LE(at) !== 0).map((at) => crcSeal(bytes, at, at + inodeSize, halves(at)));
}

/** Extent and directory blocks, known by their marks wherever they lie. */
function markedBlockSeals(bytes, { blockSize }) {
  const seals = [];
  for (let at = 0; at + blockSize <= bytes.length; at += blockSize) {
    const extentTail = at + 12 * (bytes.readUInt16LE(at + 4) + 1);
    const end = at + blockSize;
    if (bytes.readUInt16LE(at) === 0xf30a) seals.push(crcSeal(bytes, at, extentTail, [[extentTail, 4]]));
    else if (bytes.readUInt32LE(end - 8) === 0xde00_000c) seals.push(crcSeal(bytes, at, end - 12, [[end - 4, 4]]));
  }
  return seals;
}

/** Logged copies, and then the journal's own blocks. `onCopy` hears of each copy's home block and offset. */
function journalSeals(bytes, fs, onCopy) {
  const { superblock, blockSize } = fs;
  if (superblock.journalInode === 0) return [];
  const { runs } = fs.metadata(superblock.journalInode).streams[0].layout();
  const log = runs.flatMap(({ offset, length }) =>
    Array.from({ length: length / blockSize }, (_, n) => offset + n * blockSize),
  );
  const format = parseFormat(bytes.subarray(log[0], log[0] + blockSize), superblock, log.length);
  const seals = [];
  for (const [position, at] of log.entries()) {
    if (bytes.readUInt32BE(at) !== MAGIC) continue;
    const type = bytes.readUInt32BE(at + 4);
    const block = bytes.subarray(at, at + blockSize);
    for (const [index, tag] of (type === DESCRIPTOR ? parseTags(format, block) : []).entries()) {
      const copy = log[position + 1 + index];
      if (copy === undefined) break;
      onCopy(tag.block, copy);
      // Only the first tag is followed by a UUID.
      const field = at + 24 + 16 * (index + Math.min(index, 1));
      if (format.checksumVersion === 3) seals.push(crcSeal(bytes, copy, copy + blockSize, [[field, 4, true]]));
    }
    const [length, field] = { 2: [blockSize, 0x10], 4: [1024, 0xfc] }[type] ?? [blockSize, blockSize - 4];
    if (format.checksumVersion >= 2) seals.push(crcSeal(bytes, at, at + length, [[at + field, 4, true]]));
  }
  return seals;
}

export function extSeals(bytes, fs) {
  const { superblock } = fs;
  const { features, blockSize, descriptorSize, inodesPerGroup, inodeSize } = superblock;
  const tableBlocks = new Set();
  const [bitmaps, descriptors] = [[], []];
  for (let group = 0; group < superblock.groupCount; group++) {
    const at = descriptorOffset(superblock, group);
    const table = bytes.readUInt32LE(at + 8);
    for (let block = 0; block < (inodesPerGroup * inodeSize) / blockSize; block++) tableBlocks.add(table + block);
    for (const [pointer, bits] of [
      [0, superblock.blocksPerGroup / superblock.blocksPerCluster],
      [4, inodesPerGroup],
    ]) {
      const start = bytes.readUInt32LE(at + pointer) * blockSize;
      const halves = [0x18, 0x38]
        .filter((field) => field < descriptorSize)
        .map((field) => [at + field + pointer / 2, 2]);
      bitmaps.push(crcSeal(bytes, start, start + bits / 8, halves));
    }
    descriptors.push(
      crcSeal(bytes, at, at + descriptorSize, [[at + 0x1e, 2]], features.metadataChecksums ? crc32c : crc16),
    );
  }
  const tables = [...tableBlocks].map((block) => block * blockSize);
  const journal = journalSeals(bytes, fs, (home, copy) => tableBlocks.has(home) && tables.push(copy));
  if (!features.metadataChecksums) return features.groupChecksums ? [...descriptors, ...journal] : journal;
  const inodes = tables.flatMap((start) => inodeSeals(bytes, start, superblock));
  const first = crcSeal(bytes, 1024, 2044, [[2044, 4]]);
  return [...inodes, ...markedBlockSeals(bytes, superblock), ...bitmaps, ...descriptors, first, ...journal];
}
