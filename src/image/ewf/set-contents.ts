import { basename } from 'node:path';
import { ALGORITHMS, type Digests } from '../../base/digests.js';
import { corrupt, SorterError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { MAX_SECTIONS, MAX_TEXT_BYTES, MAX_TEXT_SECTIONS, MAX_UNREADABLE_RANGES } from '../../limits/ewf.js';
import type { Segment } from '../model.js';
import type { Reader } from '../reader.js';
import { parseCaseDetails, unpackText } from './case-details.js';
import { MAX_ERROR_SECTION_BYTES, parseErrors, type SectorRange } from './error-section.js';
import { GroupList } from './group-list.js';
import { contentOf, DESCRIPTOR_BYTES, endsSegment, type Section, sectionsOf } from './sections.js';
import { parseHashes } from './stored-hashes.js';
import { checkMedia, type Media, mediaDifference, parseVolume, VOLUME_BYTES } from './volume-section.js';

/** What the sections of a set say, gathered segment by segment. No chunk and no table's entries are read. */
export class SetContents {
  readonly segments: Segment[] = [];
  readonly groups = new GroupList();
  readonly hashes: Digests = {};
  readonly warnings: string[] = [];
  readonly unreadable: SectorRange[] = [];
  media: Media | null = null;
  /** How many segments bear the set's identifier. */
  identified = 0;
  private readonly headers: Partial<Record<string, Record<string, string>>> = {};
  private sectionCount = 0;
  private textCount = 0;
  private name = '';
  private isIdentified = false;

  /** `header2` has the whole of Unicode and dates in UTC, so it comes first. */
  get details(): Record<string, string> {
    return this.headers.header2 ?? this.headers.header ?? {};
  }

  /** Returns the type of the segment's closing section, or null where it has none. */
  add(segment: Segment, file: Reader): string | null {
    this.segments.push(segment);
    this.name = escapeText(segment.path);
    this.isIdentified = false;
    this.groups.startSegment(escapeText(basename(segment.path)));
    for (const section of sectionsOf(file)) {
      if (++this.sectionCount > MAX_SECTIONS) {
        throw new SorterError('limit', `${this.name}: the image has more than ${MAX_SECTIONS} sections`);
      }
      const { type, start, end, skipped } = section;
      const position = start - DESCRIPTOR_BYTES;
      if (skipped > 0) {
        const found = `no section is found from byte ${position - skipped} to byte ${position}`;
        this.warnings.push(`${this.name} is damaged: ${found}`);
      }
      const isSound = this.groups.add(file, section) && this.take(file, section);
      if (!isSound && end <= file.size) {
        const risk = type === 'error2' ? ': sectors that the imager could not read may pass for data' : '';
        this.warnings.push(`the ${type} section at byte ${position} of ${this.name} is damaged${risk}`);
      }
      if (!endsSegment(section)) continue;
      if (this.isIdentified) this.identified++;
      return type;
    }
    this.groups.cutAt(file.size);
    return null;
  }

  /** False for a section that is damaged. */
  private take(file: Reader, section: Section): boolean {
    const { type } = section;
    switch (type) {
      case 'volume':
      case 'disk':
      case 'data':
        return this.takeMedia(parseVolume(contentOf(file, section, VOLUME_BYTES)));
      case 'header':
      case 'header2': {
        if (++this.textCount > MAX_TEXT_SECTIONS) return true;
        const details = parseCaseDetails(unpackText(contentOf(file, section, MAX_TEXT_BYTES)) ?? '');
        if (details !== null) this.headers[type] ??= details;
        return details !== null;
      }
      case 'hash':
      case 'digest':
      case 'xhash':
        if (++this.textCount > MAX_TEXT_SECTIONS) return true;
        return this.takeHashes(parseHashes(type, contentOf(file, section, MAX_TEXT_BYTES)));
      case 'error2': {
        const { ranges, isSound } = parseErrors(contentOf(file, section, MAX_ERROR_SECTION_BYTES));
        for (const range of ranges) this.unreadable.push(range);
        if (this.unreadable.length <= MAX_UNREADABLE_RANGES) return isSound;
        throw new SorterError('limit', `the image lists more than ${MAX_UNREADABLE_RANGES} unreadable ranges`);
      }
      case 'ltree':
        throw new SorterError('unsupported', `${this.name} is an L01 logical evidence file, which is not read`);
      default:
        return true;
    }
  }

  private takeMedia(media: Media | null): boolean {
    if (media === null) return false;
    checkMedia(media, this.name);
    const difference = this.media && mediaDifference(media, this.media);
    if (difference) {
      const subject = this.segments.length === 1 ? 'contradicts itself' : 'belongs to another image';
      throw corrupt(`${this.name} ${subject}: ${difference}`);
    }
    if (!this.media?.sectorCount) this.media = media;
    this.isIdentified ||= media.setIdentifier !== null;
    return true;
  }

  private takeHashes(digests: Digests | null): boolean {
    for (const algorithm of ALGORITHMS) {
      const value = digests?.[algorithm];
      if (value === undefined) continue;
      this.hashes[algorithm] ??= value;
      if (this.hashes[algorithm] === value) continue;
      this.warnings.push(`${this.name} stores two ${algorithm} hashes, ${this.hashes[algorithm]} and ${value}`);
    }
    return digests !== null;
  }
}
