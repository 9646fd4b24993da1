import { MAX_MATCH_BYTES, SEARCH_WINDOW } from '../../limits/facts.js';
import { type Fact, found } from '../fact.js';
import {
  type ContentPattern,
  type Passage,
  type PassageMatch,
  SEARCH_ENCODINGS,
  type SearchEncoding,
} from './pattern.js';

export interface ContentMatch {
  /** The named groups that took part. */
  groups: Record<string, string>;
}

/** The longest match, and a character of context on each side. It is even, which keeps UTF-16 in step. */
const OVERLAP = MAX_MATCH_BYTES + 16;
const CONTEXT = '\ufffd';

/** Searches one file for several patterns. It is fed like a hash, in chunks of any size. */
export class ContentScan {
  private window = Buffer.alloc(0);
  private filled = 0;
  private isFirst = true;
  private readonly matches: (PassageMatch | null)[];

  /** `onProgress` is called after each pattern's search of a window: many regexes can take minutes over one chunk. */
  constructor(
    private readonly patterns: readonly ContentPattern[],
    private readonly onProgress?: () => void,
  ) {
    this.matches = patterns.map(() => null);
  }

  /** Every pattern has been found, so the rest of the file need not be searched. */
  private get isDone(): boolean {
    return this.matches.every(isSettled);
  }

  update(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length && !this.isDone; ) {
      if (this.filled === SEARCH_WINDOW) {
        this.search(false);
        this.window.copyWithin(0, SEARCH_WINDOW - OVERLAP);
        this.filled = OVERLAP;
        this.isFirst = false;
      }
      const count = Math.min(chunk.length - at, SEARCH_WINDOW - this.filled);
      this.reserve(this.filled + count);
      this.window.set(chunk.subarray(at, at + count), this.filled);
      this.filled += count;
      at += count;
    }
  }

  /** One answer for each pattern. `failure` says why the content was not all fed: then no match is no answer. */
  finish(failure?: string): Fact<ContentMatch>[] {
    this.search(failure === undefined);
    return this.matches.map((match) =>
      match === null ? found<ContentMatch>(null, failure) : found({ groups: match.groups }),
    );
  }

  /** Most files are far smaller than a window. */
  private reserve(size: number): void {
    if (size <= this.window.length) return;
    const larger = Buffer.allocUnsafe(Math.min(SEARCH_WINDOW, Math.max(size, this.window.length * 4)));
    this.window.copy(larger, 0, 0, this.filled);
    this.window = larger;
  }

  private search(isLast: boolean): void {
    const bytes = this.window.subarray(0, this.filled);
    const raw = bytes.toString('latin1');
    for (const encoding of SEARCH_ENCODINGS) {
      const likely = this.patterns.map(
        (pattern, index) => !isSettled(this.matches[index]) && pattern.mayBeIn(raw, encoding),
      );
      for (const shift of encoding === 'utf-8' ? [0] : [0, 1]) {
        let passage: Passage | undefined;
        for (const [index, pattern] of this.patterns.entries()) {
          if (!likely[index] || isSettled(this.matches[index])) continue;
          passage ??= decode(bytes, encoding, shift, this.isFirst, isLast);
          this.matches[index] = pattern.find(passage) ?? this.matches[index];
          this.onProgress?.();
        }
      }
    }
  }
}

function isSettled(match: PassageMatch | null): boolean {
  return match !== null && !match.mayBeCut;
}

function decode(bytes: Buffer, encoding: SearchEncoding, shift: number, isFirst: boolean, isLast: boolean): Passage {
  if (encoding === 'utf-8') {
    let start = 0;
    while (!isFirst && start < 3 && (bytes[start] & 0xc0) === 0x80) start++;
    return withoutMark({ text: bytes.toString('utf8', start), isFirst, isLast });
  }
  const spare = Math.max(0, bytes.length - shift) % 2;
  const units = bytes.subarray(shift, bytes.length - spare);
  let text = (encoding === 'utf-16le' ? units : Buffer.from(units).swap16()).toString('utf16le');
  // A byte left over at either end is a broken character, so the text does not start or end there.
  if (isFirst && shift === 1) text = CONTEXT + text;
  if (isLast && spare === 1) text += CONTEXT;
  return withoutMark({ text, isFirst: isFirst && shift === 0, isLast: isLast && spare === 0 });
}

function withoutMark(passage: Passage): Passage {
  return passage.isFirst && passage.text.startsWith('\ufeff') ? { ...passage, text: passage.text.slice(1) } : passage;
}
