import { MIN_TRUNCATED_SIZE } from '../../limits/carve.js';
import { type Cursor, END_OF_DATA, OUT_OF_CREDIT, type Source } from './cursor.js';

/**
 * How sure a file's extent is.
 *
 * - `checksums`: checksums cover all its content, and match
 * - `structure`: its structure leads to its end, and is found there
 * - `stated`: it states its length, but nothing at its end bears that out
 * - `broken`: only a beginning is valid
 */
export type Proof = 'checksums' | 'structure' | 'stated' | 'broken';

export interface Found {
  length: number;
  extension: string;
  proof: Proof;
  /** What was checked, as a clause for the record's note. */
  checked: string;
}

export interface Format {
  name: string;
  /** A file begins with one of these, a byte in each character. `?` is any byte, and cannot be first two. */
  signatures: readonly string[];
  /** Its bulk is bare pixels or samples, so a file that begins among them was written over it. */
  isFlat?: boolean;
  /** Null where the structure does not hold. What was passed to `file.keep` is then a truncated file. */
  walk(file: Cursor): Found | null;
}

/** For formats that jump over their bulk: a valid part at `lastPart` bears the length out if it lies past the middle. */
export function proofBy(lastPart: number, length: number): Proof {
  return lastPart > length / 2 ? 'structure' : 'stated';
}

/** What a walk costs before it reads anything, counted as bytes. */
const WALK_COST = 64;

/** Runs one walk. `exhausted` says nothing of the bytes: the walk was not allowed to finish. */
export function examine(
  format: Format,
  cursor: Cursor,
  source: Source,
  head: Buffer,
  credit: number,
): Found | null | 'exhausted' {
  cursor.open(source, head, credit);
  if (credit < WALK_COST) return 'exhausted';
  try {
    cursor.charge(WALK_COST + head.length);
    const found = whole(format, cursor) ?? beginning(format, cursor);
    // Whatever is given out will be read again.
    if (found !== null) cursor.charge(found.length);
    return found;
  } catch (error) {
    if (error === OUT_OF_CREDIT) return 'exhausted';
    throw error;
  }
}

function whole(format: Format, cursor: Cursor): Found | null {
  const found = unlessCut(() => format.walk(cursor));
  return found !== null && cursor.reach(found.length) === found.length ? found : null;
}

function beginning(format: Format, cursor: Cursor): Found | null {
  const { kept } = cursor;
  const length = cursor.reach(kept?.length ?? 0);
  if (kept === null || length < MIN_TRUNCATED_SIZE) return null;
  const checked = `its ${format.name} structure breaks off, and the last of these bytes may be another file's`;
  return { length, extension: kept.extension, proof: 'broken', checked };
}

/** The result of `read`, or null where it runs past the end of the data. */
export function unlessCut<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (error === END_OF_DATA) return null;
    throw error;
  }
}
