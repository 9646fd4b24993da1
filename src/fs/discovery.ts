/** Finds the volumes of an image, and applies `-f` and `-o` to them. */
import { SorterError } from '../base/errors.js';
import type { Warn } from '../base/warning.js';
import type { Reader } from '../image/reader.js';
import { listed } from '../volume/listed.js';
import { typesNamed } from './registry.js';
import { contentText, offsetFlag, placeText, sectorText, type Volume } from './volume.js';
import { type Finding, isReadable, type Remark } from './volume-probe.js';
import { Survey } from './volume-survey.js';

export { driverFor, fileSystemNames } from './registry.js';
export type { Volume };

export interface VolumeChoice {
  /** `-f`: any of The Sleuth Kit's names for a type. */
  fileSystem?: string;
  /** `-o`, in bytes. */
  offset?: number;
  /** The unit of the `-o` values that messages suggest, where `-b` has changed it from 512. */
  sectorSize?: number;
}

function volumesOf(findings: Finding[]): Volume[] {
  return findings.map(({ volume }) => volume);
}

function readableOf(findings: Finding[]): Volume[] {
  return volumesOf(findings).filter(({ status }) => status === 'readable');
}

function pass(remarks: Remark[], warn: Warn): void {
  for (const { message, damage } of remarks) warn({ message, damage });
}

function strayRemarks(survey: Survey, unit?: number): Remark[] {
  return volumesOf(survey.strays).map((volume) => {
    const found = `${volume.fileSystem} at ${sectorText(volume)} is in no partition`;
    return { message: `${found}: ${offsetFlag(volume.offset, unit)} reads it`, damage: false };
  });
}

function unreadRemarks(findings: Finding[]): Remark[] {
  const unread = findings.filter(({ volume }) => volume.status === 'unsupported' || volume.status === 'unrecognised');
  return unread.map(({ volume, promisesFiles }) => {
    const reason =
      volume.status === 'unsupported' ? `holds ${volume.note}, which is not read` : `is not read: ${volume.note}`;
    return { message: `${placeText(volume)} ${reason}`, damage: promisesFiles };
  });
}

/** Every partition, or the one bare file system. A partition that holds two file systems comes twice. */
export function listVolumes(image: Reader, warn: Warn, surveyed = (): Survey => new Survey(image)): Volume[] {
  const survey = surveyed();
  pass([...survey.remarks, ...strayRemarks(survey)], warn);
  return volumesOf(survey.findings);
}

/** "ntfs (-o 2048), XFS (not read) at sector 8192" */
function inventory(survey: Survey, unit?: number): string {
  const items = volumesOf([...survey.findings, ...survey.strays]).map((volume) => {
    if (volume.status === 'readable') return `${volume.fileSystem} (${offsetFlag(volume.offset, unit)})`;
    const content = contentText(volume) + (volume.status === 'unsupported' ? ' (not read)' : '');
    return volume.partition === null && volume.offset === 0 ? content : `${content} at ${sectorText(volume)}`;
  });
  // What can be read comes first, so that a long list does not hide it.
  const isAdvice = (item: string): boolean => item.includes('(-o ');
  return listed([...items.filter(isAdvice), ...items.filter((item) => !isAdvice(item))], '; ');
}

function matching(readable: Volume[], name: string | undefined, warn: Warn): Volume[] {
  if (name === undefined) return readable;
  const types = typesNamed(name);
  const exact = readable.filter(({ fileSystem }) => types.includes(fileSystem ?? ''));
  if (exact.length > 0 || !types[0].startsWith('ext')) return exact;
  // Tools draw the lines between ext2, ext3 and ext4 differently, and The Sleuth Kit takes any of the names for all.
  const near = readable.filter(({ fileSystem }) => fileSystem?.startsWith('ext'));
  for (const volume of near) {
    warn({
      message: `${placeText(volume)} holds ${volume.fileSystem}, not ${name}, and is read as such`,
      damage: false,
    });
  }
  return near;
}

function wrongType(name: string, findings: Finding[]): SorterError {
  const readable = readableOf(findings);
  const choices = listed([...new Set(readable.map((volume) => `-f ${volume.fileSystem}`))], ' or ');
  const found = listed([...new Set(volumesOf(findings.filter(({ promisesFiles }) => promisesFiles)).map(contentText))]);
  return new SorterError('usage', `-f ${name} does not fit: found ${found}; give ${choices}`);
}

function chooseAnywhere(survey: Survey, { fileSystem, sectorSize }: VolumeChoice, warn: Warn): Volume[] {
  const readable = readableOf(survey.findings);
  if (readable.length === 0) {
    const loss = survey.remarks.find(({ damage }) => damage);
    const found = inventory(survey, sectorSize) + (loss === undefined ? '' : `; ${loss.message}`);
    throw new SorterError('usage', `no file system that can be read: found ${found}`);
  }
  const chosen = matching(readable, fileSystem, warn);
  if (chosen.length === 0) throw wrongType(fileSystem ?? '', survey.findings);
  // Under -f, a volume in another format was not asked for. A damaged one may be of the very type.
  const isLoss = ({ volume }: Finding): boolean => fileSystem === undefined || volume.status !== 'unsupported';
  const unread = survey.findings.map((found) => ({ ...found, promisesFiles: found.promisesFiles && isLoss(found) }));
  pass([...survey.remarks, ...unreadRemarks(unread), ...strayRemarks(survey, sectorSize)], warn);
  return chosen;
}

function wrongOffset(image: Reader, whole: Survey, there: Survey | null, offset: number, unit?: number): SorterError {
  const flag = offsetFlag(offset, unit);
  const holds = `the image holds ${inventory(whole, unit)}`;
  if (there === null)
    return new SorterError('usage', `${flag} is past the end of the image (${image.size} bytes); ${holds}`);
  const own = volumesOf(there.findings).filter((volume) => volume.offset === offset);
  const known = own
    .filter(({ status }) => status === 'unsupported')
    .map((volume) => `${volume.note}, which is not read`);
  const found = known[0] ?? own.map(contentText)[0] ?? 'a partition table';
  const isAll = offset === 0 && !whole.hasTable && whole.strays.length === 0;
  return new SorterError(
    'usage',
    `no file system that can be read at ${flag}: found ${found}${isAll ? '' : `; ${holds}`}`,
  );
}

function chooseAt(image: Reader, whole: Survey, offset: number, choice: VolumeChoice, warn: Warn): Volume[] {
  if (offset >= image.size) throw wrongOffset(image, whole, null, offset, choice.sectorSize);
  const isHere = ({ volume }: Finding): boolean => volume.offset === offset;
  // The table knows the volume's size. Without an entry, it may run to the end of the image.
  const isListed = whole.findings.some((found) => isHere(found) && isReadable(found));
  const survey = isListed || offset === 0 ? whole : new Survey(image, offset);
  const findings = survey.findings.filter(isHere);
  const readable = readableOf(findings);
  if (readable.length === 0) {
    throw wrongOffset(image, whole, whole.findings.some(isHere) ? whole : survey, offset, choice.sectorSize);
  }
  const chosen = matching(readable, choice.fileSystem, warn);
  if (chosen.length === 0) throw wrongType(choice.fileSystem ?? '', findings);
  const remarks = survey.remarks.filter((remark) => remark.offset === offset);
  pass(choice.fileSystem === undefined ? [...remarks, ...unreadRemarks(findings)] : remarks, warn);
  return chosen;
}

/** The readable volumes that `-f` and `-o` leave. Where there is none, the error says what would be right. */
export function chooseVolumes(
  image: Reader,
  choice: VolumeChoice,
  warn: Warn,
  surveyed = (): Survey => new Survey(image),
): Volume[] {
  const { offset, fileSystem } = choice;
  if (fileSystem !== undefined) typesNamed(fileSystem);
  if (offset !== undefined && (!Number.isSafeInteger(offset) || offset < 0)) {
    throw new SorterError('usage', `the offset is ${offset}, expected a whole number of bytes that is not negative`);
  }
  const survey = surveyed();
  return offset === undefined ? chooseAnywhere(survey, choice, warn) : chooseAt(image, survey, offset, choice, warn);
}
