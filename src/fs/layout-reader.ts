import { corrupt, expected, SorterError } from '../base/errors.js';
import { BadRange } from '../image/bad-range.js';
import type { Reader } from '../image/reader.js';
import { countAtMost } from '../image/search.js';
import { openCompressedRun } from './compressed-run.js';
import { readHostFile } from './folder/host-file.js';
import type { CompressedRun, Run } from './layout.js';

/** A read that failed part of the way. The first `filled` bytes of its target are good. */
export class PartialRead extends SorterError {
  constructor(
    cause: SorterError,
    readonly filled: number,
  ) {
    super(cause.code, cause.message, { cause });
  }
}

export function totalLength(runs: readonly Run[]): number {
  let total = 0;
  for (const run of runs) total += run.length;
  return total;
}

/** Reads a stream through its runs. Never pads: whatever cannot be read throws a PartialRead. */
export class LayoutReader implements Reader {
  private readonly ends: number[] = [];
  private decoder: { run: CompressedRun; reader: Reader } | undefined;

  constructor(
    private readonly volume: Reader,
    private readonly runs: readonly Run[],
    readonly size: number = totalLength(runs),
  ) {
    let end = 0;
    for (const run of runs) {
      end += run.length;
      this.ends.push(end);
    }
  }

  read(target: Uint8Array, position: number): number {
    const wanted = Math.max(0, Math.min(target.length, this.size - position));
    let filled = 0;
    try {
      let index = countAtMost(this.ends, position);
      while (filled < wanted) {
        const at = position + filled;
        if (index >= this.runs.length) throw corrupt(`its block map ends at byte ${at} of ${this.size}`);
        const run = this.runs[index];
        const left = this.ends[index] - at;
        if (left <= 0) index++;
        else filled += this.readRun(run, run.length - left, target.subarray(filled, Math.min(wanted, filled + left)));
      }
    } catch (error) {
      throw new PartialRead(expected(error), filled);
    }
    return filled;
  }

  /** Reads at least one byte, or throws. */
  private readRun(run: Run, within: number, target: Uint8Array): number {
    switch (run.kind) {
      case 'data': {
        const count = this.readUpToFault(target, run.offset + within);
        if (count > 0) return count;
        throw new SorterError('truncated', `the volume's data ends before byte ${run.offset + within}`);
      }
      case 'hole':
      case 'unwritten':
        target.fill(0);
        return target.length;
      case 'inline':
        if (within + target.length > run.bytes.length) throw corrupt('its inline content is shorter than stated');
        target.set(run.bytes.subarray(within, within + target.length));
        return target.length;
      case 'host':
        return readHostFile(run, target, within);
      case 'missing':
        throw corrupt(run.reason);
      case 'compressed':
        return this.readCompressed(run, within, target);
    }
  }

  /** The good bytes before a bad range come back as a short count. The next read then starts at the fault. */
  private readUpToFault(target: Uint8Array, position: number): number {
    try {
      return this.volume.read(target, position);
    } catch (error) {
      if (error instanceof BadRange && error.filled > 0) return error.filled;
      throw error;
    }
  }

  // One unit at a time, so that a bad unit does not take the good ones before it.
  private readCompressed(run: CompressedRun, within: number, target: Uint8Array): number {
    if (this.decoder?.run !== run) {
      this.decoder = { run, reader: openCompressedRun(run, new LayoutReader(this.volume, run.stored)) };
    }
    const count = this.decoder.reader.read(target.subarray(0, run.unitSize - (within % run.unitSize)), within);
    if (count === 0) throw corrupt(`its compressed content ends at byte ${within}`);
    return count;
  }
}
