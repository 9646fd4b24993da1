/** Weighs the signs that a volume or a table is left from an earlier use, and puts such volumes in doubt. */
import { type Reader, slice } from '../image/reader.js';
import { peek } from '../volume/fields.js';
import { hasEarlyFat, holdsVolume, nativeTrace, startsVolume } from '../volume/native-traces.js';
import { LARGEST_SECTOR } from './volume.js';
import { type Finding, isReadable, isSame, placesOf, type Remark, recognise } from './volume-probe.js';
import { DiskSearch, statedSize } from './volume-search.js';

/** What a formatter may leave unused at the end of a partition. */
const USUAL_SLACK = 1 << 20;

/** Where partitioning tools start the first partition. */
const FIRST_PARTITIONS = [63, 128, 2048].map((sector) => sector * 512);
const EXT_UUID = 1024 + 104;

export class Leftovers {
  constructor(
    private readonly image: Reader,
    private readonly remarks: Remark[],
  ) {}

  /** Where a lone backup GPT does not fit the disk, the table that was lost may be a later one. Gives that one's volumes. */
  besideLoneBackup(partitions: Finding[]): Finding[] {
    const slackOf = ({ volume }: Finding): number => volume.size - statedSize(this.image, volume);
    const isFilled = (found: Finding): boolean =>
      isReadable(found) ? Math.abs(slackOf(found)) <= USUAL_SLACK : found.volume.status !== 'unrecognised';
    const misfits = partitions.filter((found) => !isFilled(found));
    if (misfits.length === 0) return [];
    const isWithin = ({ volume }: Finding, outer: Finding): boolean =>
      volume.offset >= outer.volume.offset && volume.offset < outer.volume.offset + outer.volume.size;
    const tooSmall = misfits.filter((found) => isReadable(found) && slackOf(found) < -LARGEST_SECTOR);
    const listedWell = partitions.filter((found) => !tooSmall.includes(found));
    const isFull = (one: Finding): boolean => !misfits.includes(one) && one.volume.status !== 'unused';
    const isExplained = (found: Finding): boolean =>
      listedWell.some((one) => (isFull(one) ? isWithin(found, one) : isSame(one, found)));
    const { findings } = new DiskSearch(this.image, true);
    const others = findings.filter((one) => isReadable(one) && !isExplained(one));
    if (others.length === 0) return [];
    const message = `the backup GPT may be left from an earlier use: it does not fit ${placesOf(others)}`;
    this.remarks.push({ message: `${message}, which a search finds`, damage: true });
    this.doubtSearched(
      others,
      findings.filter((one) => !isExplained(one)),
    );
    return others;
  }

  /** Of two volumes in one space, the earlier gives the later's bytes as its files. No table says which that is. */
  doubtOverlaps(findings: Finding[], isDamage = true): void {
    const readable = findings.filter(isReadable);
    if (readable.length < 2) return;
    const spans = readable.map((found) => {
      const start = found.volume.offset;
      return { found, start, end: start + statedSize(this.image, found.volume) };
    });
    for (const { found, start, end } of spans) {
      const rival = spans.find((other) => other.found !== found && other.start < end && start < other.end);
      if (rival !== undefined) this.doubt(found, `overlaps ${placesOf([rival.found])}`, isDamage);
    }
  }

  /** Formatting clears a table, but partitioning need not clear a file system. So of the two, the table came later. */
  doubtUnderTable(found: Finding, partitions: Finding[]): void {
    const { offset } = found.volume;
    const end = offset + statedSize(this.image, found.volume);
    const inner = partitions.find(
      ({ volume }) =>
        volume.offset > offset && volume.offset < end && ['readable', 'unsupported'].includes(volume.status),
    );
    if (inner !== undefined) this.doubt(found, `overlaps ${placesOf([inner])}`, false);
  }

  /** A later FAT volume that lost its boot sector leaves only the backups of the NTFS or ext before it. */
  doubtUnderFat(findings: Finding[]): void {
    for (const found of findings.filter(isReadable)) {
      const { volume } = found;
      if (recognise(this.image, volume).some((one) => isSame(one, found))) continue;
      if (hasEarlyFat(slice(this.image, volume.offset, volume.size)))
        this.doubt(found, 'has a FAT written over its start');
    }
  }

  /** A format that is not read does not say where it ends, and may hold a volume in pieces, as LVM does. */
  doubtSearched(findings: Finding[], all = findings): void {
    this.doubtUnderFat(findings);
    for (const found of findings.filter(isReadable)) {
      const outer = all.findLast(
        ({ volume }) => volume.status === 'unsupported' && volume.offset < found.volume.offset,
      );
      if (outer !== undefined) this.note(found, `may lie inside ${placesOf([outer])}, and not in one piece`, true);
    }
  }

  /**
   * ext starts after the first sector, so a whole disk's superblock outlives a later table, and looks sound once that
   * is lost. Gives what starts where such a table's first partition would.
   */
  firstPartitionsIn(own: Finding): Finding[] {
    if (!own.volume.fileSystem?.startsWith('ext')) return [];
    const uuidAt = (offset: number): Buffer => peek(this.image, offset + EXT_UUID, 16);
    return FIRST_PARTITIONS.flatMap((offset) => {
      const bytes = slice(this.image, offset);
      // Its journal and its groups hold copies of its own superblock.
      if (!holdsVolume(bytes) || uuidAt(offset).equals(uuidAt(0))) return [];
      if (nativeTrace(bytes) !== null && !startsVolume(bytes)) return [];
      return recognise(this.image, { offset, size: bytes.size, sectorSize: 512, partition: null });
    });
  }

  doubt(found: Finding, reason: string, isDamage = true): void {
    this.note(found, `${reason}, and may be left from an earlier use`, isDamage);
  }

  private note(found: Finding, note: string, isDamage: boolean): void {
    const { volume } = found;
    volume.note = note;
    // On a sound disk, the remark that both are there has said it.
    if (!isDamage) return;
    this.remarks.push({ message: `${placesOf([found])} ${volume.note}`, damage: true, offset: volume.offset });
  }
}
