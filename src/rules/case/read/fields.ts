/** The names that conditions and templates may use. */
import { AUDIO_TAGS } from '../../../facts/audio.js';
import { GPS_FIELDS } from '../../../facts/exif/exif.js';
import { EXIF_TAGS } from '../../../facts/exif/tags.js';
import { DOWNLOAD_FIELDS } from '../../../facts/zone-identifier.js';

export const TIMES = ['modified', 'accessed', 'changed', 'created'] as const;

/** The facts that have members, and those. */
export const MEMBERS: ReadonlyMap<string, readonly string[]> = new Map<string, readonly string[]>([
  ['exif', EXIF_TAGS],
  ['gps', GPS_FIELDS],
  ['audio', AUDIO_TAGS],
  ['download', DOWNLOAD_FIELDS],
  ['times', TIMES],
  ['duplicateOf', ['path', 'volumeOffset', 'address']],
]);

const NUMBERS = `
  ImageWidth ImageLength Orientation XResolution YResolution ResolutionUnit Rating ExposureTime FNumber ExposureProgram ISO
  ExposureBiasValue SubjectDistance MeteringMode LightSource Flash FocalLength ColorSpace PixelXDimension PixelYDimension
  ExposureMode WhiteBalance DigitalZoomRatio FocalLengthIn35mmFilm SceneCaptureType
  latitude longitude altitude year track disc zone`.split(/\s+/);

export function kindOfMember(member: string): 'number' | 'time' | 'text' {
  if (member.startsWith('DateTime')) return 'time';
  return NUMBERS.includes(member) ? 'number' : 'text';
}

export const TEMPLATE_FIELDS: readonly string[] = `
  name stem extension folder path address volumeOffset fileSystem size deleted origin integrity note description mime category
  skipped mismatch mismatchSeverity expectedExtensions md5 sha1 sha256 known knownBy tags times linkTarget duplicateOf
  modified accessed changed created exif gps audio dateTaken dateTakenSource nameTags download
  rule groups found vars referenceTime`
  .trim()
  .split(/\s+/);
