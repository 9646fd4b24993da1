import { SorterError } from '../../base/errors.js';
import { MERGE_BUFFER_BYTES } from '../../limits/hashset.js';
import { bytesOf, readFully } from '../file-io.js';
import { compareKeys, type RecordShape } from './records.js';

const MIN_BUFFER_RECORDS = 256;
const MAX_BUFFER_RECORDS = 16384;

/** Where a sorted run lies in the scratch file. */
export interface SpilledRun {
  position: number;
  bytes: number;
}

class Cursor {
  at = 0;
  private end = 0;
  private done = 0;

  constructor(
    private readonly descriptor: number,
    private readonly run: SpilledRun,
    readonly order: number,
    readonly words: Int32Array,
  ) {
    this.refill();
  }

  /** False at the end of the run. */
  advance(width: number): boolean {
    this.at += width;
    return this.at < this.end || this.refill();
  }

  private refill(): boolean {
    this.at = 0;
    this.end = Math.min(this.words.length, (this.run.bytes - this.done) / 4);
    if (readFully(this.descriptor, bytesOf(this.words, this.end), this.run.position + this.done) < this.end * 4) {
      throw new SorterError('output', 'the scratch file of an index was cut short');
    }
    this.done += this.end * 4;
    return this.end > 0;
  }
}

function precedes(a: Cursor, b: Cursor, keyWords: number): boolean {
  return (compareKeys(a.words, a.at, b.words, b.at, keyWords) || a.order - b.order) < 0;
}

function siftDown(heap: Cursor[], from: number, keyWords: number): void {
  const moving = heap[from];
  let at = from;
  for (let child = at * 2 + 1; child < heap.length; child = at * 2 + 1) {
    if (child + 1 < heap.length && precedes(heap[child + 1], heap[child], keyWords)) child++;
    if (precedes(moving, heap[child], keyWords)) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = moving;
}

/** Gives the records of all the runs in order. Equal keys keep the order of their runs. */
export function mergeRuns(
  descriptor: number,
  runs: SpilledRun[],
  { keyWords, width }: RecordShape,
  target: { append(words: Int32Array, at: number): void },
): void {
  const share = Math.floor(MERGE_BUFFER_BYTES / 4 / width / runs.length);
  const records = Math.max(MIN_BUFFER_RECORDS, Math.min(MAX_BUFFER_RECORDS, share));
  const heap = runs.map((run, order) => new Cursor(descriptor, run, order, new Int32Array(records * width)));
  for (let at = heap.length - 1; at >= 0; at--) siftDown(heap, at, keyWords);
  for (;;) {
    const first = heap[0];
    target.append(first.words, first.at);
    if (!first.advance(width)) {
      const last = heap.pop() as Cursor;
      if (heap.length === 0) return;
      heap[0] = last;
    }
    siftDown(heap, 0, keyWords);
  }
}
