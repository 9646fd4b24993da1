import { SorterError, systemError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { BAD_SECTORS_REMEMBERED } from '../../limits/image.js';
import { BadRange } from '../bad-range.js';
import { SectorReader } from './sector-reader.js';

interface BadSector {
  start: number;
  end: number;
  message: string;
}

// The system's cache may read this much around what is asked for.
const NEIGHBOURHOOD = 64 * 1024;

/** Gets what can be had from a file or device that has failed a read. A failing disk is not asked twice for a sector. */
export class Salvage {
  private readonly sectors: SectorReader;
  private readonly bad: BadSector[] = [];

  constructor(
    private readonly name: string,
    fullPath: string,
  ) {
    try {
      this.sectors = new SectorReader(fullPath);
    } catch (error) {
      throw systemError('io', `open ${escapeText(name)}`, error);
    }
  }

  isNearFault(position: number, length: number): boolean {
    return this.bad.some(
      ({ start, end }) => start < position + length + NEIGHBOURHOOD && end > position - NEIGHBOURHOOD,
    );
  }

  /** Fills `target` from `offset` up to the first bad sector, and throws a BadRange there. */
  read(position: number, target: Uint8Array, offset: number, length: number): void {
    const known = this.bad.filter(({ start, end }) => start < position + length && end > position);
    for (let done = 0; done < length; ) {
      const at = position + done;
      const result = known.find(({ start, end }) => start <= at && at < end) ?? this.attempt(at);
      if (!Buffer.isBuffer(result)) throw new BadRange('io', result.message, offset + done, result.end - at);
      if (result.length === 0) throw new SorterError('io', `${escapeText(this.name)} now ends before byte ${at}`);
      done += result.copy(target, offset + done, 0, Math.min(result.length, length - done));
    }
  }

  close(): void {
    this.sectors.close();
  }

  private attempt(position: number): Buffer | BadSector {
    try {
      return this.sectors.read(position);
    } catch (error) {
      const { sectorSize } = this.sectors;
      const number = Math.floor(position / sectorSize);
      const sector = `sector ${number}${sectorSize === 512 ? '' : ` (of ${sectorSize} bytes)`}`;
      const { message } = systemError('io', `read ${sector} of ${escapeText(this.name)}`, error);
      const bad = { start: number * sectorSize, end: (number + 1) * sectorSize, message };
      if (this.bad.push(bad) > BAD_SECTORS_REMEMBERED) this.bad.shift();
      return bad;
    }
  }
}
