import type { WrittenDate } from './dates.js';
import type { Exif } from './exif/exif.js';
import { type Fact, found } from './fact.js';
import { dateInName } from './name-date.js';

export type DateSource = 'exif' | 'video' | 'name';

export const DATE_SOURCES: readonly DateSource[] = ['exif', 'video', 'name'];

export interface DateTaken {
  date: WrittenDate;
  source: DateSource;
}

/** Each is asked only if the sources before it have no date. */
export interface DatedFile {
  name: string;
  exif(): Fact<Exif>;
  video(): Fact<WrittenDate>;
}

/** The first date that a source has. `damage` says that an earlier source could not be read. */
export function dateTaken(file: DatedFile, order: readonly DateSource[] = DATE_SOURCES): Fact<DateTaken> {
  let damage: string | undefined;
  for (const source of order) {
    const fact =
      source === 'exif' ? exifDate(file.exif()) : source === 'video' ? file.video() : found(dateInName(file.name));
    if (fact.state === 'found') return found({ date: fact.value, source }, damage);
    if (fact.state === 'unreadable') damage ??= fact.reason;
  }
  return found<DateTaken>(null, damage);
}

/** Not `DateTime`, which is when the picture was last edited. */
function exifDate(exif: Fact<Exif>): Fact<WrittenDate> {
  if (exif.state !== 'found') return exif;
  const { DateTimeOriginal, DateTimeDigitized } = exif.value.tags;
  return found((DateTimeOriginal ?? DateTimeDigitized)?.toString(), exif.damage);
}
