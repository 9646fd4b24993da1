import { corrupt } from '../../base/errors.js';
import { type Reader, readExact, readUpTo } from '../../image/reader.js';
import { utcDate, type WrittenDate, writtenDate } from '../dates.js';
import { narrowText } from '../exif/tiff.js';
import { attempt, type Fact, found } from '../fact.js';
import { checkCount, readPart, riffChunksIn } from '../parts.js';
import { matroskaDate } from './matroska.js';
import { isQuickTime, quickTimeDate } from './quicktime.js';

const ASF_HEADER = '3026b2758e66cf11a6d900aa0062ce6c';
const ASF_FILE_PROPERTIES = 'a1dcab8c47a9cf118ee400c00c205365';
const SECONDS_FROM_1601 = 11_644_473_600;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

/** When an MP4, QuickTime, 3GP, Matroska, WebM, AVI or Windows Media file says that it was made. */
export function readVideoDate(reader: Reader): Fact<WrittenDate> {
  return attempt(() => {
    const head = readUpTo(reader, 0, 16);
    const text = head.toString('latin1');
    if (isQuickTime(head)) return found(quickTimeDate(reader));
    if (text.startsWith('\x1a\x45\xdf\xa3')) return found(matroskaDate(reader));
    if (text.startsWith('RIFF') && text.startsWith('AVI ', 8)) return found(aviDate(reader, head.readUInt32LE(4)));
    return found(head.toString('hex') === ASF_HEADER ? asfDate(reader) : null);
  });
}

function aviDate(reader: Reader, size: number): WrittenDate | null {
  for (const list of riffChunksIn(reader, 12, 8 + size)) {
    if (list.type !== 'LIST' || !/hdrl|INFO/.test(readExact(reader, list.start, 4, 'a list').toString())) continue;
    for (const chunk of riffChunksIn(reader, list.start + 4, list.end)) {
      if (chunk.type !== 'IDIT' && chunk.type !== 'ICRD') continue;
      const date = cameraDate(narrowText(readPart(reader, chunk)).trim());
      if (date !== null) return date;
    }
  }
  return null;
}

/** Most cameras write `Mon Mar  3 09:44:56 2008`. */
function cameraDate(text: string): WrittenDate | null {
  const match = /^\w{3} (\w{3}) {1,2}(\d\d?) (\d\d:\d\d:\d\d) (\d{4})$/.exec(text);
  if (match === null) return writtenDate(text);
  const [, name, day, time, year] = match;
  const month = String(MONTHS.indexOf(name.toLowerCase()) + 1);
  return writtenDate(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}T${time}`);
}

function asfDate(reader: Reader): WrittenDate | null {
  const objects = readExact(reader, 24, 4, 'the ASF header').readUInt32LE(0);
  for (let at = 30, count = 0; count < objects; checkCount(++count, 'objects')) {
    const header = readExact(reader, at, 24, 'an ASF object');
    if (header.toString('hex', 0, 16) === ASF_FILE_PROPERTIES) {
      const ticks = readExact(reader, at + 48, 8, 'the ASF file properties').readBigUInt64LE(0);
      return utcDate(Number(ticks / 10_000_000n) - SECONDS_FROM_1601);
    }
    const size = Number(header.readBigUInt64LE(16));
    if (size < 24) throw corrupt(`the ASF object at byte ${at} has size ${size}, expected at least 24`);
    at += size;
  }
  return null;
}
