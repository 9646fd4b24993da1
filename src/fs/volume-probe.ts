/** What one partition, or one whole image, holds. */
import { expected } from '../base/errors.js';
import { type Reader, slice } from '../image/reader.js';
import { STRAY_SEARCH_BOUNDARIES } from '../limits/volume.js';
import { blankness } from '../volume/blank.js';
import { firstSectorFault } from '../volume/fields.js';
import { foreignFormat } from '../volume/foreign-formats.js';
import type { Purpose } from '../volume/model.js';
import { leadsToMft, nativeTrace } from '../volume/native-traces.js';
import { describeRemains, describeUnknown } from '../volume/unknown-data.js';
import type { FileSystemDriver } from './model.js';
import { DRIVERS } from './registry.js';
import type { Place, Volume } from './volume.js';

const MIB = 1 << 20;

export interface Finding {
  volume: Volume;
  /** Whether files are lost if it is not read. */
  promisesFiles: boolean;
}

export function finding(place: Place, status: Volume['status'], note: string, promisesFiles: boolean): Finding {
  return { volume: { ...place, fileSystem: null, status, note }, promisesFiles };
}

/** A bad sector where one format keeps its mark must not hide another format. */
function probe(driver: FileSystemDriver, volume: Reader): string | null {
  try {
    return driver.probe(volume);
  } catch (error) {
    if (expected(error).code === 'limit') throw error;
    return null;
  }
}

/** Every format that is recognised here. Formatting need not erase the one before, so there may be several. */
export function recognise(image: Reader, place: Place): Finding[] {
  const bytes = slice(image, place.offset, place.size);
  if (bytes.size === 0) return [];
  const foreign = foreignFormat(bytes);
  const types = foreign?.kind === 'decoy' ? [] : DRIVERS.flatMap((driver) => probe(driver, bytes) ?? []);
  const findings = types.map((fileSystem): Finding => {
    return { volume: { ...place, fileSystem, status: 'readable', note: null }, promisesFiles: true };
  });
  if (foreign?.kind === 'files' || foreign?.kind === 'decoy')
    findings.push(finding(place, 'unsupported', foreign.name, true));
  if (foreign?.kind === 'no-files' && types.length === 0) findings.push(finding(place, 'unused', foreign.name, false));
  return findings;
}

/** For a place with no recognised format and no table. */
export function explain(image: Reader, place: Place, purpose: Purpose): Finding {
  const bytes = slice(image, place.offset, place.size);
  if (bytes.size === 0) {
    const status = purpose === 'no-files' ? 'unused' : 'unrecognised';
    return finding(place, status, 'past the end of the image', purpose !== 'no-files');
  }
  const mirror = foreignFormat(bytes);
  if (mirror !== null) return finding(place, 'unsupported', mirror.name, true);
  const remains = describeRemains(bytes);
  const fault = firstSectorFault(bytes);
  if (remains !== null && purpose !== 'no-files') {
    return finding(place, 'unrecognised', fault === null ? remains : `${remains} (${fault})`, true);
  }
  try {
    return explainData(bytes, place, purpose);
  } catch (error) {
    const note = `data that cannot be read (${fault ?? expected(error).message})`;
    return finding(place, purpose === 'no-files' ? 'unused' : 'unrecognised', note, purpose !== 'no-files');
  }
}

function explainData(bytes: Reader, place: Place, purpose: Purpose): Finding {
  const unread = (note: string): Finding =>
    finding(place, purpose === 'no-files' ? 'unused' : 'unrecognised', note, purpose === 'files');
  const blank = blankness(bytes);
  if (blank === null) return unread(purpose === 'no-files' ? 'swap or reserved space' : describeUnknown(bytes));
  return bytes.size < place.size ? unread('blank as far as the image goes') : finding(place, 'unused', blank, false);
}

/** File systems in unallocated space. Looks only where a partitioning tool would have put the next partition. */
export function straysIn(image: Reader, gap: Place, diskStart: number): Finding[] {
  const strays: Finding[] = [];
  const end = gap.offset + gap.size;
  const startsAfter = (offset: number): number[] => {
    const aligned = diskStart + (Math.floor((offset - diskStart) / MIB) + 1) * MIB;
    const boundaries = Array.from({ length: STRAY_SEARCH_BOUNDARIES }, (_, index) => aligned + index * MIB);
    return [offset, offset + 63 * gap.sectorSize, offset + 128 * gap.sectorSize, ...boundaries];
  };
  let candidates = startsAfter(gap.offset).filter((offset) => offset > diskStart);
  try {
    for (let offset = candidates.shift(); offset !== undefined; offset = candidates.shift()) {
      const bytes = slice(image, offset, end - offset);
      const trace = nativeTrace(bytes);
      if (trace === null || (trace.name === 'NTFS' && !leadsToMft(bytes))) continue;
      const found = recognise(image, { ...gap, offset, size: end - offset });
      const readable = found.filter(({ volume }) => volume.status === 'readable');
      strays.push(...readable);
      if (readable.length > 0) candidates = startsAfter(offset + Math.max(trace.size, 512));
    }
  } catch (error) {
    // Nothing was promised in unallocated space, so a read error there ends only the search.
    expected(error);
  }
  return strays;
}
