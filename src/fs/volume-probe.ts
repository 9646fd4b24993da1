/** What one partition, or one whole image, holds. */

import { expected } from '../base/errors.js';
import type { Warning } from '../base/warning.js';
import { type Reader, slice } from '../image/reader.js';
import { blankness } from '../volume/blank.js';
import { firstSectorFault, hasText, peek } from '../volume/fields.js';
import { foreignFormat } from '../volume/foreign-formats.js';
import { listed } from '../volume/listed.js';
import type { Purpose } from '../volume/model.js';
import { nativeTrace } from '../volume/native-traces.js';
import { describeRemains, describeUnknown } from '../volume/unknown-data.js';
import type { FileSystemDriver } from './model.js';
import { DRIVERS } from './registry.js';
import { contentText, type Place, sectorText, type Volume } from './volume.js';

export interface Finding {
  volume: Volume;
  /** Whether files are lost if it is not read. */
  promisesFiles: boolean;
}

/** A warning, with the offset of the volume that it concerns. Without one, it concerns the layout. */
export interface Remark extends Warning {
  offset?: number;
}

export const isReadable = ({ volume }: Finding): boolean => volume.status === 'readable';

export function isSame(one: Finding, other: Finding): boolean {
  return one.volume.offset === other.volume.offset && contentText(one.volume) === contentText(other.volume);
}

export function placesOf(findings: Finding[]): string {
  return listed(findings.map(({ volume }) => `${contentText(volume)} at ${sectorText(volume)}`));
}

export function finding(place: Place, status: Volume['status'], note: string, promisesFiles: boolean): Finding {
  return { volume: { ...place, fileSystem: null, status, note }, promisesFiles };
}

/** A bad sector where one format keeps its mark must not hide another format. */
function readableAt(place: Place, probe: (driver: FileSystemDriver) => string | null | undefined): Finding[] {
  return DRIVERS.flatMap((driver): Finding[] => {
    try {
      const fileSystem = probe(driver);
      return fileSystem
        ? [{ volume: { ...place, fileSystem, status: 'readable', note: null }, promisesFiles: true }]
        : [];
    } catch (error) {
      if (expected(error).code === 'limit') throw error;
      return [];
    }
  });
}

/** The file systems that only their backups show, for a place where nothing is recognised. */
export function rescue(image: Reader, place: Place): Finding[] {
  const bytes = slice(image, place.offset, place.size);
  return readableAt(place, (driver) => driver.probeBackups?.(bytes));
}

/** mkswap writes only one page, and may spare its first sectors. The backups of FAT32 and exFAT outlive that. */
function hasLostItsStart(volume: Reader): boolean {
  const name = nativeTrace(volume)?.name;
  // The signature lies in exFAT's boot region, all of which formatting writes.
  return name === undefined || (name === 'exFAT' && hasText(peek(volume, 4086, 4), 0, 'SWAP'));
}

/** Every format that is recognised here. Formatting need not erase the one before, so there may be several. */
export function recognise(image: Reader, place: Place): Finding[] {
  const bytes = slice(image, place.offset, place.size);
  if (bytes.size === 0) return [];
  const foreign = foreignFormat(bytes);
  const isCovered = foreign?.kind === 'decoy' || (foreign?.kind === 'no-files' && hasLostItsStart(bytes));
  const findings = isCovered ? [] : readableAt(place, (driver) => driver.probe(bytes));
  if (foreign?.kind === 'files' || foreign?.kind === 'decoy')
    findings.push(finding(place, 'unsupported', foreign.name, true));
  if (foreign?.kind === 'no-files' && findings.length === 0)
    findings.push(finding(place, 'unused', foreign.name, false));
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
