import { corrupt, SorterError } from '../base/errors.js';
import { type Reader, readExact } from '../image/reader.js';
import { checkCount } from './parts.js';
import { movieOf } from './video/quicktime.js';

/** Where the part of a file that can hold tags ends. The tag parsers take an early end of the file for a normal one. */
const TAG_ENDS: Record<string, ((reader: Reader) => number) | undefined> = {
  wav: (reader) => 8 + readExact(reader, 4, 4, 'the RIFF header').readUInt32LE(0),
  aiff: (reader) => 8 + readExact(reader, 4, 4, 'the AIFF header').readUInt32BE(0),
  m4a: (reader) => movieOf(reader).end,
  flac: flacMetadataEnd,
  ogg: oggHeadersEnd,
};

/** Throws where tags may have been cut off. */
export function checkTagsWhole(reader: Reader, format: string): void {
  const end = TAG_ENDS[format]?.(reader) ?? 0;
  if (end > reader.size)
    throw new SorterError('truncated', `the file has ${reader.size} bytes, expected ${end} or more`);
}

function flacMetadataEnd(reader: Reader): number {
  for (let at = 4, count = 0; ; checkCount(++count, 'blocks')) {
    const header = readExact(reader, at, 4, 'a FLAC block');
    at += 4 + header.readUIntBE(1, 3);
    if (header[0] & 0x80) return at;
  }
}

/** Pages of headers have position 0, or all ones where no packet ends in them. */
function oggHeadersEnd(reader: Reader): number {
  for (let at = 0, count = 0; ; checkCount(++count, 'pages')) {
    const header = readExact(reader, at, 27, 'an Ogg page');
    if (header.toString('latin1', 0, 4) !== 'OggS') throw corrupt(`there is no Ogg page at byte ${at}`);
    if (header.readBigInt64LE(6) > 0n) return at;
    at = readExact(reader, at + 27, header[26], 'an Ogg page').reduce((sum, size) => sum + size, at + 27 + header[26]);
    if (at === reader.size && header[5] & 4) return at;
  }
}
