/** The checksums of tar, PNG, 7-Zip and Ogg. */
import { crc32 } from 'node:zlib';
import { transactionChecksum as bigEndianCrc32 } from '../../dist/fs/ext/journal/format.js';
import { isTarHeader } from '../../dist/recover/containers/tar-header.js';
import { offsetsOf } from './disks.mjs';

function crcSeal(bytes, start, end, field, isBig) {
  return { start, end, repair: (edits) => edits.writeNumber(field, 4, crc32(bytes.subarray(start, end)), isBig) };
}

function tarSeals(bytes) {
  const seals = [];
  for (let start = 0; start < bytes.length; start += 512) {
    const header = bytes.subarray(start, start + 512);
    const repair = (edits) => {
      edits.write(start + 148, ' '.repeat(8));
      const sum = header.reduce((total, byte) => total + byte, 0);
      edits.write(start + 148, `${sum.toString(8).padStart(6, '0')}\0`);
    };
    if (isTarHeader(header)) seals.push({ start, end: start + 512, repair });
  }
  return seals;
}

function pngSeals(bytes) {
  const seals = [];
  for (let at = 8; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const end = at + 8 + bytes.readUInt32BE(at);
    if (end + 4 <= bytes.length) seals.push(crcSeal(bytes, at + 4, end, end, true));
  }
  return seals;
}

function oggSeals(bytes) {
  return offsetsOf(bytes, 'OggS').map((start, index, starts) => {
    const end = starts[index + 1] ?? bytes.length;
    const repair = (edits) => {
      edits.writeNumber(start + 22, 4, 0);
      edits.writeNumber(start + 22, 4, bigEndianCrc32(0, bytes.subarray(start, end)));
    };
    return { start, end, repair };
  });
}

export function fileSeals(bytes) {
  const head = bytes.toString('latin1', 0, 4);
  if (head === '\x89PNG') return pngSeals(bytes);
  if (head === 'OggS') return oggSeals(bytes);
  return head === '7z\xbc\xaf' ? [crcSeal(bytes, 12, 32, 8, false)] : tarSeals(bytes);
}
