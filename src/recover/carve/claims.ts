/** Ranges in which no header is looked for. They are added in any order, and asked about in rising order. */
export class Claims {
  /** A binary heap, by start. */
  private readonly heap: [start: number, end: number][] = [];

  /** `until` is how far the claims that were passed reach. */
  constructor(public until = 0) {}

  add(start: number, end: number): void {
    const { heap } = this;
    let index = heap.length;
    for (; index > 0 && heap[(index - 1) >> 1][0] > start; index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1];
    heap[index] = [start, end];
  }

  /** The first unclaimed byte at or after `offset`. */
  skip(offset: number): number {
    while (this.heap.length > 0 && this.heap[0][0] <= Math.max(offset, this.until)) {
      this.until = Math.max(this.until, this.heap[0][1]);
      this.removeFirst();
    }
    return Math.max(offset, this.until);
  }

  private removeFirst(): void {
    const { heap } = this;
    const last = heap.pop();
    if (last === undefined || heap.length === 0) return;
    let index = 0;
    for (let child = 1; child < heap.length; child = index * 2 + 1) {
      if (child + 1 < heap.length && heap[child + 1][0] < heap[child][0]) child++;
      if (heap[child][0] >= last[0]) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
  }
}
