import { crc32 } from 'node:zlib';
import { expected } from '../base/errors.js';
import { u64 } from '../image/numbers.js';
import { type Reader, readUpTo } from '../image/reader.js';
import { MAX_GPT_ARRAY_BYTES } from '../limits/volume.js';
import { peek } from './fields.js';

/** One of a disk's two copies of the GPT. */
export interface GptCopy {
  sectorSize: number;
  myLba: number;
  alternateLba: number;
  entryLba: number;
  entrySize: number;
  /** Null where the header does not lead to an array. */
  entries: Buffer | null;
  /** Why this copy cannot be trusted, or null. */
  fault: string | null;
}

const SIGNATURE = 'EFI PART';
const MIN_HEADER_SIZE = 92;
const MIN_ENTRY_SIZE = 128;

function crcFault(what: string, stored: number, bytes: Buffer): string | null {
  const hex = (value: number): string => `0x${value.toString(16).padStart(8, '0')}`;
  const actual = crc32(bytes);
  return actual === stored ? null : `the CRC of its ${what} is ${hex(actual)}, expected ${hex(stored)}`;
}

function headerFault(sector: Buffer): string | null {
  const headerSize = sector.readUInt32LE(12);
  if (headerSize < MIN_HEADER_SIZE || headerSize > sector.length) {
    return `its header size is ${headerSize}, expected ${MIN_HEADER_SIZE} to ${sector.length}`;
  }
  return crcFault('header', sector.readUInt32LE(16), Buffer.from(sector.subarray(0, headerSize)).fill(0, 16, 20));
}

function shapeFault(count: number, entrySize: number): string | null {
  if (entrySize < MIN_ENTRY_SIZE || entrySize % 8 !== 0) {
    return `its entry size is ${entrySize}, expected a multiple of 8 from ${MIN_ENTRY_SIZE} up`;
  }
  if (count * entrySize <= MAX_GPT_ARRAY_BYTES) return null;
  return `its ${count} entries of ${entrySize} bytes exceed the limit of ${MAX_GPT_ARRAY_BYTES} bytes`;
}

/** Null where no header is there, or where it belongs to a disk that starts elsewhere. */
export function readGptCopy(disk: Reader, lba: number, sectorSize: number): GptCopy | null {
  const sector = peek(disk, lba * sectorSize, sectorSize);
  if (sector.toString('latin1', 0, 8) !== SIGNATURE) return null;
  const fault = headerFault(sector);
  if (u64(sector, 24) !== lba && (fault === null || lba !== 1)) return null;

  const entryLba = u64(sector, 72);
  const count = sector.readUInt32LE(80);
  const entrySize = sector.readUInt32LE(84);
  const copy = { sectorSize, myLba: lba, alternateLba: u64(sector, 32), entryLba, entrySize };
  const misshapen = shapeFault(count, entrySize);
  if (misshapen !== null) return { ...copy, entries: null, fault: fault ?? misshapen };

  let entries: Buffer;
  try {
    entries = readUpTo(disk, entryLba * sectorSize, count * entrySize);
  } catch (error) {
    return { ...copy, entries: null, fault: expected(error).message };
  }
  const entriesFault =
    entries.length < count * entrySize
      ? `its entries at sector ${entryLba} run past the end of the image`
      : crcFault('entries', sector.readUInt32LE(88), entries);
  return { ...copy, entries: entries.length > 0 || count === 0 ? entries : null, fault: fault ?? entriesFault };
}
