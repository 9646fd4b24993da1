/** The checksums of exFAT, GPT and E01. */
import { crc32 } from 'node:zlib';
import { adler32 } from '../../dist/image/ewf/adler32.js';

export function offsetsOf(bytes, mark) {
  const offsets = [];
  for (let at = bytes.indexOf(mark, 0, 'latin1'); at >= 0; at = bytes.indexOf(mark, at + 1, 'latin1')) offsets.push(at);
  return offsets;
}

function rotatingSum(bytes, start, end, bits, skipped) {
  let sum = 0;
  for (let at = start; at < end; at++) {
    if (!skipped.includes(at - start)) sum = ((sum & 1) * 2 ** (bits - 1) + (sum >>> 1) + bytes[at]) % 2 ** bits;
  }
  return sum;
}

export function exfatSeals(bytes) {
  const end = 11 * 2 ** bytes[108];
  const sealRegion = (edits) => edits.writeNumber(end, 4, rotatingSum(bytes, 0, end, 32, [106, 107, 112]));
  const seals = [{ start: 0, end, repair: sealRegion }];
  for (let start = 0; start + 64 < bytes.length; start += 32) {
    if ((bytes[start] & 0x7f) !== 0x05 || (bytes[start + 32] & 0x7f) !== 0x40) continue;
    const setEnd = () => Math.min(bytes.length, start + 32 * (1 + bytes[start + 1]));
    const repair = (edits) => edits.writeNumber(start + 2, 2, rotatingSum(bytes, start, setEnd(), 16, [2, 3]));
    seals.push({ start, end: setEnd(), repair });
  }
  return seals;
}

export function gptSeals(bytes) {
  return offsetsOf(bytes, 'EFI PART').map((header) => {
    const word = (offset) => bytes.readUInt32LE(header + offset);
    const sectorSize = header / word(24);
    const repair = (edits) => {
      const entries = word(72) * sectorSize;
      const end = entries + Math.min(word(80) * word(84), 2 ** 20);
      if (!edits.touches(header, header + 92) && !edits.touches(entries, end)) return;
      edits.writeNumber(header + 88, 4, crc32(bytes.subarray(entries, end)));
      edits.writeNumber(header + 16, 4, 0);
      edits.writeNumber(header + 16, 4, crc32(bytes.subarray(header, header + Math.min(word(12), sectorSize))));
    };
    return { start: 0, end: bytes.length, repair };
  });
}

/** The stretches of an E01 section that may be followed by their Adler-32: its descriptor, a header, and the rest. */
export function ewfSeals(bytes, { start, end }) {
  const table = start + 24;
  const entriesEnd = table + 4 * (table <= bytes.length ? bytes.readUInt32LE(start) : 0);
  const stretches = [
    [start - 76, start - 4],
    [start, start + 20],
    [table, entriesEnd],
    [start, start + 516],
    [start + 520, end - 4],
    [start, end - 4],
  ];
  const isSealed = ([from, to]) =>
    from < to && to + 4 <= bytes.length && adler32(bytes, from, to) === bytes.readUInt32LE(to);
  return stretches.filter(isSealed).map(([from, to]) => ({
    start: from,
    end: to,
    repair: (edits) => edits.writeNumber(to, 4, adler32(bytes, from, to)),
  }));
}
