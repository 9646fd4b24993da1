import type { Warn } from '../../base/warning.js';
import type { Layout } from '../../fs/layout.js';
import type { FileSystem } from '../../fs/model.js';
import type { Reader } from '../../image/reader.js';
import { type Candidate, Carver, layoutOf } from './carver.js';
import { Claims } from './claims.js';
import { Credit } from './credit.js';
import type { Format } from './format.js';
import { FORMATS } from './formats/registry.js';
import { SECTOR } from './free-map.js';
import { readUpToFault } from './readable.js';

export interface Carved {
  /** `carved-` and the offset. */
  address: string;
  /** Of its first byte in the volume. */
  offset: number;
  /** The format's usual one. */
  extension: string;
  layout: Layout;
}

/** All that a search knows at one point, so that another can go on from there. It is stored in checkpoints. */
export interface SearchMark {
  next: number;
  claimedUntil: number;
  /** The files found that reach past `next`. */
  claims: [start: number, end: number][];
  /** These three give a format by its place in the registry. */
  spent: [format: number, accounts: number[]][];
  starved: number[];
  brokenUntil: [format: number, end: number][];
  unreadable?: { bytes: number; first: string };
  fault?: string;
}

export interface Searched {
  scanned: number;
  mark: SearchMark;
}

const START: SearchMark = { next: 0, claimedUntil: 0, claims: [], spent: [], starved: [], brokenUntil: [] };

/** Small enough to stay in the processor's cache. */
const CHUNK = 256 * 1024;
const PROGRESS_STEP = 16 * 2 ** 20;

const sectorAfter = (offset: number): number => Math.ceil(offset / SECTOR) * SECTOR;

class Search {
  private readonly carver: Carver;
  private readonly credit: Credit;
  private readonly claims: Claims;
  private ownClaims: SearchMark['claims'] = [];
  private readonly starved: Set<Format>;
  /** By format, where its last truncated file ends. */
  private readonly brokenUntil: Map<Format, number>;
  private readonly chunk = Buffer.allocUnsafeSlow(CHUNK);
  private unreadable: SearchMark['unreadable'];

  constructor(
    fs: FileSystem,
    private readonly volume: Reader,
    recovered: readonly number[],
    private readonly warn: Warn,
    private readonly from: SearchMark,
  ) {
    this.carver = new Carver(fs, volume);
    this.carver.free.fault = from.fault;
    this.credit = new Credit(volume.size, new Map(from.spent.map(([format, spent]) => [FORMATS[format], [...spent]])));
    this.starved = new Set(from.starved.map((format) => FORMATS[format]));
    this.brokenUntil = new Map(from.brokenUntil.map(([format, end]) => [FORMATS[format], end]));
    this.unreadable = from.unreadable && { ...from.unreadable };
    this.claims = new Claims(from.claimedUntil);
    for (const [start, end] of from.claims) this.claim(start, end);
    for (let at = 0; at + 1 < recovered.length; at += 2) this.claims.add(recovered[at], recovered[at + 1]);
  }

  *run(): Generator<Carved | Searched> {
    const { free } = this.carver;
    let scanned = 0;
    for (let extent = free.from(this.from.next); extent !== null; ) {
      const { start } = extent;
      const end = Math.min(extent.end, start + CHUNK);
      const next = yield* this.searchChunk(sectorAfter(this.claims.skip(start)), end);
      scanned += Math.min(next, extent.end) - start;
      if (scanned >= PROGRESS_STEP) {
        yield { scanned, mark: this.markAt(next) };
        scanned = 0;
      }
      extent = free.from(next);
    }
    if (scanned > 0) yield { scanned, mark: this.markAt(this.volume.size) };
    if (this.unreadable) this.note(`${this.unreadable.bytes} bytes could not be read: ${this.unreadable.first}`);
    if (free.fault !== undefined) this.note(`some space was taken to be free without proof: ${free.fault}`);
  }

  private markAt(next: number): SearchMark {
    this.ownClaims = this.ownClaims.filter(([, end]) => end > next);
    return {
      next,
      claimedUntil: this.claims.until,
      claims: [...this.ownClaims],
      spent: [...this.credit.spent].map(([format, spent]) => [FORMATS.indexOf(format), [...spent]]),
      starved: [...this.starved].map((format) => FORMATS.indexOf(format)),
      brokenUntil: [...this.brokenUntil].map(([format, end]) => [FORMATS.indexOf(format), end]),
      unreadable: this.unreadable && { ...this.unreadable },
      fault: this.carver.free.fault,
    };
  }

  private claim(start: number, end: number): void {
    this.claims.add(start, end);
    this.ownClaims.push([start, end]);
  }

  /** Returns where to go on: at `end`, unless a read failed. */
  private *searchChunk(start: number, end: number): Generator<Carved, number> {
    if (start >= end) return end;
    const { signatures } = this.carver;
    const { filled, fault } = readUpToFault(this.volume, this.chunk.subarray(0, end - start), start);
    const bytes = this.chunk.subarray(0, filled);
    for (let at = signatures.next(bytes, 0, filled, SECTOR); at >= 0; ) {
      yield* this.filesFrom(start + at);
      at = signatures.next(bytes, at + SECTOR, filled, SECTOR);
    }
    if (fault === undefined) return end;
    const next = Math.min(this.volume.size, sectorAfter(start + filled + fault.lost));
    this.unreadable ??= { bytes: 0, first: fault.message };
    this.unreadable.bytes += next - start - filled;
    return next;
  }

  /** The file at a sector's start, and those packed right behind it. */
  private *filesFrom(first: number): Generator<Carved> {
    for (let offset = first; this.claims.skip(offset) === offset; ) {
      const file = this.fileAt(offset);
      if (file === null) return;
      yield { address: `carved-${offset}`, offset, extension: file.extension, layout: layoutOf(file) };
      if (file.proof === 'broken') return;
      // Where nothing bears a length out, a later file may have been written inside it.
      if (file.proof !== 'stated') for (const run of file.runs) this.claim(run.offset, run.offset + run.length);
      offset += file.length;
      if (file.runs.length > 1 || offset % SECTOR === 0) return;
      if (file.proof === 'stated') {
        if (this.carver.formatAt(offset) === null) return;
        this.claim(first, offset);
      }
    }
  }

  private fileAt(offset: number): Candidate | null {
    const format = this.carver.formatAt(offset);
    if (format === null) return null;
    const file = this.carver.carve(format, offset, this.credit.left(format, offset));
    this.credit.spend(format, this.carver.spent);
    if (file === 'exhausted') {
      if (!this.starved.has(format)) {
        this.note(`from byte ${offset} on, ${format.name} headers cost more work than is allowed, and some were left`);
      }
      this.starved.add(format);
      return null;
    }
    if (file?.proof !== 'broken') return file;
    // The members of a broken ZIP file, say, each look like the start of another.
    if (offset < (this.brokenUntil.get(format) ?? 0)) return null;
    this.brokenUntil.set(format, offset + file.runs[0].length);
    return file;
  }

  private note(message: string): void {
    this.warn({ message: `carving: ${message}`, damage: false });
  }
}

/**
 * The files in a volume's free space, in offset order, and between them how many more free bytes were searched.
 * No file is looked for at a byte within `recovered`, which holds starts and ends in turn.
 */
export function carveVolume(
  fs: FileSystem,
  volume: Reader,
  recovered: readonly number[],
  warn: Warn,
  from: SearchMark = START,
): Generator<Carved | Searched> {
  return new Search(fs, volume, recovered, warn, from).run();
}

/** The layout that the search gives for an address. Null where it has another form, or no file begins there. */
export function carvedAt(fs: FileSystem, volume: Reader, address: string): Layout | null {
  const offset = Number(/^carved-(0|[1-9]\d{0,15})$/.exec(address)?.[1]);
  if (!(offset < volume.size)) return null;
  const carver = new Carver(fs, volume);
  const format = carver.formatAt(offset);
  const file = format && carver.carve(format, offset, new Credit(volume.size).most);
  return file === null || file === 'exhausted' ? null : layoutOf(file);
}
