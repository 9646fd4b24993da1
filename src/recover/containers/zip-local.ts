/** Finds a ZIP file's members without its central directory. */
import { expected } from '../../base/errors.js';
import type { Reader } from '../../image/reader.js';
import { MAX_FAILED_SEARCHES } from '../../limits/containers.js';
import { uint64, Window } from './window.js';
import {
  CENTRAL_HEADER,
  DESCRIPTOR,
  HAS_DESCRIPTOR,
  LOCAL_HEADER,
  readLocalHeader,
  type ZipEntry,
} from './zip-entry.js';

const PK = Buffer.from('PK');
const LOCAL_SIGNATURE = Buffer.from('PK\x03\x04', 'latin1');
const [DESCRIPTOR_BYTES, WIDE_DESCRIPTOR_BYTES] = [12, 20];
const [LAST_METHOD, LAST_VERSION] = [99, 63];

/** A descriptor is known by giving its own distance from the data's start as the packed size. */
function takeDescriptor(entry: ZipEntry, fields: Buffer, distance: number, isWide: boolean): boolean {
  if (fields.length < (isWide ? WIDE_DESCRIPTOR_BYTES : DESCRIPTOR_BYTES)) return false;
  if ((isWide ? uint64(fields, 4) : fields.readUInt32LE(4)) !== distance) return false;
  entry.crc = fields.readUInt32LE(0);
  entry.packedSize = distance;
  entry.size = isWide ? Math.min(uint64(fields, 12), Number.MAX_SAFE_INTEGER) : fields.readUInt32LE(8);
  return true;
}

/** Read as the narrow form, a wide descriptor gives a size of 0, and no header follows it. */
function takeSigned(entry: ZipEntry, fields: Buffer, distance: number): boolean {
  const isFollowed = fields.subarray(DESCRIPTOR_BYTES, DESCRIPTOR_BYTES + 2).equals(PK);
  const wideIsFollowed = fields.subarray(WIDE_DESCRIPTOR_BYTES, WIDE_DESCRIPTOR_BYTES + 2).equals(PK);
  const mayBeWide = wideIsFollowed || !isFollowed;
  return (mayBeWide && takeDescriptor(entry, fields, distance, true)) || takeDescriptor(entry, fields, distance, false);
}

/** The descriptor's signature is optional. Without it, the descriptor lies just before the next header. */
function findDescriptor(window: Window, entry: ZipEntry, dataStart: number): boolean {
  for (let at = window.find(PK, dataStart); at >= 0; at = window.find(PK, at + 2)) {
    const bytes = window.from(at, 4);
    const signature = bytes.length < 4 ? 0 : bytes.readUInt32LE(0);
    if (signature === DESCRIPTOR) {
      if (takeSigned(entry, window.from(at + 4, WIDE_DESCRIPTOR_BYTES + 2), at - dataStart)) return true;
    } else if (signature === LOCAL_HEADER || signature === CENTRAL_HEADER) {
      const before = window.from(at - WIDE_DESCRIPTOR_BYTES, WIDE_DESCRIPTOR_BYTES + 4);
      const narrow = before.subarray(WIDE_DESCRIPTOR_BYTES - DESCRIPTOR_BYTES);
      if (takeDescriptor(entry, before, at - WIDE_DESCRIPTOR_BYTES - dataStart, true)) return true;
      if (takeDescriptor(entry, narrow, at - DESCRIPTOR_BYTES - dataStart, false)) return true;
    }
  }
  return false;
}

/** The member that a failed read cuts through is still listed. */
function orUnread<Value>(search: () => Value, otherwise: Value): Value {
  try {
    return search();
  } catch (error) {
    expected(error);
    return otherwise;
  }
}

function isPlausible(window: Window, at: number): boolean {
  const fixed = window.from(at, 28);
  return (
    fixed.length >= 28 && fixed[4] <= LAST_VERSION && fixed.readUInt16LE(8) <= LAST_METHOD && fixed.readUInt16LE(26) > 0
  );
}

export function* localEntries(file: Reader): Generator<ZipEntry> {
  const window = new Window(file);
  let failedSearches = 0;
  for (let at = window.find(LOCAL_SIGNATURE, 0); at >= 0; at = window.find(LOCAL_SIGNATURE, at)) {
    if (!isPlausible(window, at)) {
      at += LOCAL_SIGNATURE.length;
      continue;
    }
    const { entry, dataStart } = readLocalHeader(window, at);
    const maySearch = failedSearches < MAX_FAILED_SEARCHES;
    if (
      entry.flags & HAS_DESCRIPTOR &&
      !(maySearch && orUnread(() => findDescriptor(window, entry, dataStart), false))
    ) {
      failedSearches++;
      const next = orUnread(() => window.find(LOCAL_SIGNATURE, dataStart), -1);
      Object.assign(entry, { isOpenEnded: true, size: 0, packedSize: (next < 0 ? file.size : next) - dataStart });
    }
    at = dataStart + entry.packedSize;
    yield entry;
  }
}
