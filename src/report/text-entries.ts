/** A record as each text report shows it. The layouts are The Sleuth Kit's, so that scripts which parse them work. */
import { escapeText } from '../base/escape.js';
import { RAW_TYPE } from '../fs/raw-space.js';
import type { FileRecord } from '../record/record.js';
import type { Summary } from '../sort/summary.js';

const MISMATCH_MARK = '--- Extension Mismatch! ---';

type Line = string | false | undefined;

function line(text: Line): string {
  return text ? `  ${text}\n` : '';
}

function entry(heading: string, indent: string, lines: Line[]): string {
  let text = `${heading}\n`;
  for (const each of lines) if (each) text += `${indent}${each}\n`;
  return `${text}\n`;
}

export function hasSeveralVolumes({ volumes }: Summary): boolean {
  return volumes.filter(({ sorted }) => sorted).length > 1;
}

/** Whether a file's report entry and saved name must say which volume it is from. Carving alone changes no other file's. */
export function namesVolume({ volumes }: Summary, fileSystem: string): boolean {
  const isRaw = fileSystem === RAW_TYPE;
  let count = 0;
  for (const volume of volumes) if (volume.sorted && (isRaw || volume.fileSystem !== RAW_TYPE)) count++;
  return count > 1;
}

export class TextEntries {
  private readonly image: string;
  private readonly prefix: string;
  private latest: { fileSystem: string; volumeOffset: number; text: Line } | undefined;

  constructor(
    private readonly summary: Summary,
    mountPoint: string | undefined,
  ) {
    this.image = escapeText(summary.source.name);
    this.prefix = !mountPoint || mountPoint.endsWith('/') ? (mountPoint ?? '') : `${mountPoint}/`;
  }

  /** Runs for nearly every file, so it makes no lists. */
  category(record: FileRecord): string {
    let text = `${this.path(record)}\n${line(description(record))}`;
    if (record.known === 'alert') text += line('--- Found in Alert Database ---');
    if (record.mismatch) text += line(MISMATCH_MARK);
    text += `${line(doubt(record))}  Image: ${this.image}  Inode: ${record.address}\n${line(this.volume(record))}`;
    if (record.sha1) text += `  SHA-1: ${record.sha1}\n`;
    if (record.md5) text += `  MD5: ${record.md5}\n`;
    if (record.sha256) text += `  SHA-256: ${record.sha256}\n`;
    text += line(savedTo(record));
    if (record.hits !== undefined || record.undecided !== undefined) text += ruleLines(record).map(line).join('');
    return `${text}\n`;
  }

  unknown(record: FileRecord): string {
    return this.indented(record, [description(record), doubt(record), ...this.place(record)]);
  }

  mismatch(record: FileRecord): string {
    return this.indented(record, [...this.mismatchLines(record), savedTo(record)]);
  }

  alert(record: FileRecord): string {
    return this.indented(record, [
      doubt(record),
      ...this.place(record),
      ...digests(record),
      savedTo(record),
      ...this.sets(record),
    ]);
  }

  exclude(record: FileRecord): string {
    const database = record.known === 'nsrl' ? 'NSRL Database' : 'Exclude Database';
    return this.indented(record, [
      ...this.place(record),
      description(record),
      `MD5: ${record.md5}`,
      database,
      ...this.sets(record),
    ]);
  }

  excludedMismatch(record: FileRecord): string {
    const database = record.known === 'nsrl' ? 'NSRL' : 'Exclude Hash Database';
    return this.indented(record, [...this.mismatchLines(record), database, ...this.sets(record)]);
  }

  integrity(record: FileRecord): string {
    const state = `${record.deleted ? 'deleted' : 'live'}, ${record.integrity}`;
    return this.indented(record, [`${state}: ${escapeText(record.note ?? '')}`, ...this.place(record)]);
  }

  interesting(record: FileRecord, set: string, isDirectory: boolean): string {
    const saved = record.exports?.find(({ rule }) => rule === set);
    return this.indented(record, [
      isDirectory ? 'directory' : record.skipped === 'empty' ? 'empty' : description(record),
      record.deleted && '--- Deleted ---',
      !isDirectory && doubt(record),
      ...this.place(record),
      ...digests(record),
      saved && (saved.path === null ? `Not saved: ${escapeText(saved.note ?? '')}` : `Saved to: ${saved.path}`),
    ]);
  }

  /** An entry of `-l`. */
  listing(record: FileRecord): string {
    const category = record.skipped === 'ignored' ? 'ignore' : (record.category ?? 'unknown');
    return entry(`Category: ${category === 'unknown' ? 'Unknown' : category}\n${this.path(record)}`, '', [
      description(record),
      record.known === 'alert' && '--- Found in Alert Hash Database ---',
      record.mismatch && MISMATCH_MARK,
      doubt(record),
      ...this.place(record),
      ...digests(record),
      ...this.sets(record),
      ...ruleLines(record),
    ]);
  }

  private indented(record: FileRecord, lines: Line[]): string {
    return entry(this.path(record), '  ', lines);
  }

  private path({ path }: FileRecord): string {
    const text = escapeText(this.prefix + path);
    return FORGED_LINE.test(text) ? `\\x${text.charCodeAt(0).toString(16)}${text.slice(1)}` : text;
  }

  private mismatchLines(record: FileRecord): Line[] {
    const finding = `${description(record)}  (Ext: ${escapeText(record.extension ?? '')})`;
    return [finding, doubt(record), ...this.place(record), ...digests(record)];
  }

  private place(record: FileRecord): Line[] {
    return [`Image: ${this.image}  Inode: ${record.address}`, this.volume(record)];
  }

  /** Records come a volume at a time. */
  private volume({ fileSystem, volumeOffset }: FileRecord): Line {
    if (this.latest?.volumeOffset !== volumeOffset || this.latest.fileSystem !== fileSystem) {
      const text = namesVolume(this.summary, fileSystem) && `Volume: ${fileSystem} at sector ${volumeOffset / 512}`;
      this.latest = { fileSystem, volumeOffset, text };
    }
    return this.latest.text;
  }

  /** With one set of a kind, the report's own name already says which matched. */
  private sets({ known, knownBy }: FileRecord): Line[] {
    if (knownBy === undefined || this.summary.hashSets.filter(({ role }) => role === known).length < 2) return [];
    return knownBy.map((path) => `Hash set: ${escapeText(path)}`);
  }
}

// A name that would pass for one of an entry's own lines has its first character escaped.
const FORGED_LINE =
  /^(?: |--- |-{50}|(?:Category|Image|Volume|MD5|SHA-1|SHA-256|Hash set|Set|Description|Rules|Tags|Undecided): )/;

function description(record: FileRecord): string {
  return record.description === null ? '(no type)' : escapeText(record.description);
}

/** Content that is known not to be the file's own, whole, never passes without a mark. */
function doubt(record: FileRecord): Line {
  return (
    record.integrity !== 'intact' &&
    record.integrity !== 'guessed' &&
    `--- Content ${record.integrity}: ${escapeText(record.note ?? '')} ---`
  );
}

function digests({ sha1, md5, sha256 }: FileRecord): Line[] {
  return [sha1 && `SHA-1: ${sha1}`, md5 && `MD5: ${md5}`, sha256 && `SHA-256: ${sha256}`];
}

function ruleLines({ hits, tags, undecided = [] }: FileRecord): Line[] {
  return [
    hits && `Rules: ${escapeText(hits.map(({ rule }) => rule).join(', '))}`,
    hits && tags.length > 0 && `Tags: ${escapeText(tags.join(', '))}`,
    ...undecided.map(({ rule, reason }) => escapeText(`Undecided: ${rule} (${reason})`)),
  ];
}

function savedTo({ savedAs }: FileRecord): Line {
  return savedAs && `Saved to: ${savedAs}`;
}
