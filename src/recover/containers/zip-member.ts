import { crc32 } from 'node:zlib';
import { corrupt, expected, SorterError } from '../../base/errors.js';
import { PartialRead } from '../../fs/layout-reader.js';
import { type Reader, slice } from '../../image/reader.js';
import { HELD_BYTES, MAX_LINK_BYTES } from '../../limits/containers.js';
import type { Budget } from './budget.js';
import { held, inMemory, measured, unpackAtOnce } from './content.js';
import { DecodedReader } from './decoded-reader.js';
import { Inflater } from './inflater.js';
import type { Content, Member, Refusal, Surroundings } from './model.js';
import { utf8Name } from './text.js';
import { readSome, type Window } from './window.js';
import {
  DEFLATED,
  entryName,
  entryTimes,
  IS_ENCRYPTED,
  IS_STRONG,
  isFromUnix,
  readLocalHeader,
  STORED,
  type ZipEntry,
} from './zip-entry.js';

const AES = 99;
const METHODS: Record<number, string> = {
  1: 'Shrink',
  6: 'Implode',
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'XZ',
  96: 'WinZip JPEG',
  97: 'WavPack',
  98: 'PPMd',
};
const DEFLATE_CEILING = 1032;
const [FILE_TYPE, SYMBOLIC_LINK] = [0o170000, 0o120000];

function refusalOf({ flags, method }: ZipEntry): Refusal | undefined {
  if (flags & IS_ENCRYPTED) {
    const cipher = method === AES ? 'AES' : flags & IS_STRONG ? "PKWARE's strong encryption" : 'ZipCrypto';
    return { integrity: 'encrypted', note: `it is encrypted with ${cipher}` };
  }
  if (method === STORED || method === DEFLATED) return undefined;
  const name = METHODS[method] ?? `method ${method}`;
  return { integrity: 'unreadable', note: `it is compressed with ${name}, which is not read` };
}

/** Fails where the stream does not end at the stated size: the rest would be hidden, and no checksum would tell. */
function exactly(reader: DecodedReader, size: number): Reader {
  return {
    size,
    read(target: Uint8Array, position: number): number {
      const count = reader.read(target, position);
      if (count === target.length && position + count < size) return count;
      const { length, fault } = reader.measure();
      if (length === size && fault === undefined) return count;
      const found = length > size ? 'more than its stated' : `${length} bytes, not its stated`;
      throw new PartialRead(fault ?? corrupt(`it unpacks to ${found} ${size}`), count);
    },
  };
}

function inflated(packed: Reader, size: number, budget: Budget): Content {
  if (size <= Math.min(HELD_BYTES, packed.size * DEFLATE_CEILING) && packed.size <= HELD_BYTES) {
    const bytes = unpackAtOnce(readSome(packed, 0, packed.size).bytes, size);
    if (bytes !== null) return inMemory(bytes);
  }
  const reader = new DecodedReader(() => new Inflater(packed, 0, budget), size);
  // No read would reach an empty member's check.
  const hidesData = size === 0 && reader.measure().length > 0;
  const fault = hidesData ? corrupt('it unpacks to more than its stated 0') : undefined;
  return { size, reader: exactly(reader, size), fault };
}

function openEnded(packed: Reader, method: number, budget: Budget): Content {
  const doubt = 'its size and checksum are lost';
  if (method === STORED) return { size: packed.size, reader: packed, fault: new SorterError('truncated', doubt) };
  return { ...measured(new DecodedReader(() => new Inflater(packed, 0, budget), budget.bytes), budget), doubt };
}

function contentOf(window: Window, entry: ZipEntry, budget: Budget): Content {
  const { size, packedSize, method, crc } = entry;
  const packed = slice(window.reader, readLocalHeader(window, entry.offset).dataStart, packedSize);
  if (entry.isOpenEnded) return openEnded(packed, method, budget);
  if (method === DEFLATED) return { ...inflated(packed, size, budget), crc };
  const fault = size === packedSize ? undefined : corrupt(`it is stored in ${packedSize} bytes, expected ${size}`);
  return { size, reader: slice(packed, 0, size), crc, fault };
}

/** Whatever fails here fails again in `open`, which reports it. */
function optional<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    expected(error);
    return undefined;
  }
}

function linkTargetOf(content: Content): string | undefined {
  const { bytes, fault, crc } = held(content);
  return bytes !== undefined && fault === undefined && crc32(bytes) === crc ? utf8Name(bytes) : undefined;
}

export function zipMember(window: Window, entry: ZipEntry, index: number, around: Surroundings): Member {
  const { size, packedSize } = entry;
  const name = entryName(entry, around.codePage);
  const isLink = isFromUnix(entry) && ((entry.mode ?? 0) & FILE_TYPE) === SYMBOLIC_LINK && size <= MAX_LINK_BYTES;
  const member: Member = {
    step: `+${index}`,
    name,
    // A name that ends in a slash does not hide content.
    isFile: size > 0 || !/[/\\]$/.test(name),
    size,
    cost: Math.min(size, Math.min(packedSize, window.reader.size) * (entry.method === STORED ? 1 : DEFLATE_CEILING)),
    refusal: refusalOf(entry),
    describe: () => ({
      times: entryTimes(
        entry,
        optional(() => readLocalHeader(window, entry.offset).entry.extra),
        around.zone,
      ),
      linkTarget: isLink && member.refusal === undefined ? optional(() => linkTargetOf(member.open())) : undefined,
    }),
    open: () => contentOf(window, entry, around.budget),
  };
  return member;
}
