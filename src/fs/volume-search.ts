/** Looks for volumes where no table lists any, at the places where partitioning tools put them. */
import { expected } from '../base/errors.js';
import { openTimeZone } from '../base/time-zone.js';
import { type Reader, slice } from '../image/reader.js';
import { MAX_SEARCHED_PLACES, STRAY_SEARCH_BOUNDARIES } from '../limits/volume.js';
import { startsVolumeManager } from '../volume/foreign-formats.js';
import { nativeTrace, ntfsSizeAt, startsVolume } from '../volume/native-traces.js';
import { driverFor } from './registry.js';
import { LARGEST_SECTOR, type Place, type Volume } from './volume.js';
import { type Finding, isReadable, recognise, rescue } from './volume-probe.js';

const MIB = 1 << 20;
const TRACK = 63 * 512;
const CYLINDER = 255 * TRACK;

function multipleAfter(offset: number, unit: number, base: number): number {
  return base + (Math.floor((offset - base) / unit) + 1) * unit;
}

/** The bytes that a readable volume says it has, or 0 where it does not open. */
export function statedSize(image: Reader, { offset, size, fileSystem }: Volume): number {
  const context = { timeZone: openTimeZone(), codePage: undefined, warn: (): void => {} };
  try {
    return driverFor(fileSystem ?? '').open(slice(image, offset, size), context).size ?? 0;
  } catch (error) {
    expected(error);
    return 0;
  }
}

/** Where the partition after one that ends at `offset` would start. */
function nearStarts(offset: number, sectorSize: number, diskStart: number): number[] {
  const aligned = multipleAfter(offset, MIB, diskStart);
  const boundaries = Array.from({ length: STRAY_SEARCH_BOUNDARIES }, (_, index) => aligned + index * MIB);
  return [offset, offset + 63 * sectorSize, offset + 128 * sectorSize, ...boundaries].filter((at) => at > diskStart);
}

/** File systems in a table's unallocated space, such as those of deleted partitions. It costs a few reads. */
export function straysIn(image: Reader, gap: Place, diskStart: number): Finding[] {
  const strays: Finding[] = [];
  const end = gap.offset + gap.size;
  let candidates = nearStarts(gap.offset, gap.sectorSize, diskStart);
  try {
    for (let offset = candidates.shift(); offset !== undefined; offset = candidates.shift()) {
      const bytes = slice(image, offset, end - offset);
      if (!startsVolume(bytes)) continue;
      const readable = recognise(image, { ...gap, offset, size: end - offset }).filter(isReadable);
      if (readable.length === 0) continue;
      strays.push(...readable);
      candidates = nearStarts(offset + Math.max(nativeTrace(bytes)?.size ?? 0, 512), gap.sectorSize, diskStart);
    }
  } catch (error) {
    // Nothing was promised in unallocated space, so a read error there ends only the search.
    expected(error);
  }
  return strays;
}

/** Finds the partitions of a disk whose table is lost. It steps over each file system that it finds. */
export class DiskSearch {
  /** In order of offset. */
  readonly findings: Finding[] = [];
  /** Where the search gave up, if that was before the end. */
  stoppedAt: number | undefined;
  private placesLeft = MAX_SEARCHED_PLACES;
  private readonly tried = new Set<number>();
  /** By the offset of each volume that states its size. */
  private readonly ends = new Map<number, number>();

  /** `wasPartitioned` is false where nothing yet suggests a table. Then the search goes on only after a first find. */
  constructor(
    private readonly image: Reader,
    wasPartitioned: boolean,
    start = 0,
  ) {
    // There are several only after volumes that overlap. All but the last then lie inside one.
    const pending = [start];
    let from: number | undefined;
    try {
      for (from = pending.pop(); from !== undefined && from < image.size; from = pending.pop()) {
        const end = this.searchNear(from);
        if (end !== undefined) pending.push(end, ...this.searchRivals(from, end));
        else if (pending.length === 0 && (wasPartitioned || this.findings.length > 0)) {
          const farEnd = this.searchFar(from);
          if (farEnd !== undefined) pending.push(farEnd);
        }
        pending.sort((a, b) => b - a);
      }
    } catch (error) {
      expected(error);
      this.stoppedAt = from;
    }
    this.findings.sort((a, b) => a.volume.offset - b.volume.offset);
    for (const { volume } of this.findings) {
      const end = this.ends.get(volume.offset) ?? volume.offset + 1;
      const next = this.findings.find((other) => other.volume.offset >= end);
      if (next !== undefined) volume.size = Math.min(volume.size, next.volume.offset - volume.offset);
    }
  }

  /** What was just found may be left from a table that was aligned otherwise, and must not hide the present volume. */
  private searchRivals(from: number, end: number): number[] {
    const { offset } = (this.findings.at(-1) as Finding).volume;
    return nearStarts(from, 512, 0)
      .filter((at) => at > offset && at < end && at <= from + MIB && startsVolume(slice(this.image, at)))
      .flatMap((at) => this.take(recognise(this.image, this.placeAt(at)).filter(isReadable)) ?? []);
  }

  /** Tries every format, and then backups, which cost more. Like the others, returns the end of what it finds. */
  private searchNear(from: number): number | undefined {
    const cylinder = multipleAfter(from - 1, CYLINDER, 0);
    const others = [from + 512, from + 512 + TRACK, from + MIB, cylinder, cylinder + TRACK];
    const starts = [...new Set([...nearStarts(from, 512, 0), ...(from > 0 ? others : [])])].sort((a, b) => a - b);
    for (const start of starts.filter((at) => at < this.image.size)) {
      const place = this.placeAt(start);
      const bytes = slice(this.image, start);
      const isCopy = nativeTrace(bytes) !== null && !startsVolume(bytes);
      const found = isCopy ? [] : recognise(this.image, place);
      const end = this.take(found.length > 0 ? found : rescue(this.image, place));
      if (end !== undefined) return end;
    }
    return undefined;
  }

  /** Tries each MiB and each cylinder for a start, and for the backup boot sector of an NTFS volume that ends there. */
  private searchFar(from: number): number | undefined {
    const { image } = this;
    for (let at = from; at < image.size; ) {
      at = Math.min(
        image.size,
        multipleAfter(at, MIB, 0),
        multipleAfter(at, CYLINDER, 0),
        multipleAfter(at, CYLINDER, TRACK),
      );
      if (this.placesLeft-- <= 0) {
        this.stoppedAt = at;
        this.takeNtfsBefore(image.size, from);
        return undefined;
      }
      const bytes = slice(image, at);
      const isStart = startsVolume(bytes) || startsVolumeManager(bytes);
      const end =
        this.takeNtfsBefore(at, from) ?? (isStart ? this.take(recognise(image, this.placeAt(at))) : undefined);
      if (end !== undefined) return end;
    }
    return undefined;
  }

  private takeNtfsBefore(end: number, from: number): number | undefined {
    const start = end - 512 - (ntfsSizeAt(this.image, end - 512) ?? end);
    if (start < from || start === 0) return undefined;
    const place = { ...this.placeAt(start), size: end - start };
    const found = recognise(this.image, place);
    return this.take(found.length > 0 ? found : rescue(this.image, place));
  }

  private placeAt(offset: number): Place {
    return { offset, size: this.image.size - offset, sectorSize: 512, partition: null };
  }

  /** A format that is not read does not say where it ends, so the search goes on inside it. */
  private take(found: Finding[]): number | undefined {
    if (found.length === 0 || this.tried.has(found[0].volume.offset)) return undefined;
    const { offset } = found[0].volume;
    this.tried.add(offset);
    this.findings.push(...found);
    const size = Math.max(0, ...found.filter(isReadable).map(({ volume }) => statedSize(this.image, volume)));
    if (size === 0) return undefined;
    // NTFS's backup boot sector follows the size that it states.
    for (const { volume } of found) volume.size = Math.min(volume.size, size + LARGEST_SECTOR);
    const end = offset + Math.ceil(size / 512) * 512;
    this.ends.set(offset, end);
    return end;
  }
}
