import { createHash } from 'node:crypto';

/** Every choice of one case. It depends on the case's name alone, so any case can be run again by itself. */
export class Random {
  #state;

  constructor(name) {
    this.#state = createHash('sha256').update(name).digest().readInt32LE(0);
  }

  /** A whole number from 0 up to, but without, `bound` (mulberry32). */
  below(bound) {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * bound);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  bytes(length) {
    const bytes = Buffer.allocUnsafe(length);
    for (let at = 0; at < length; at++) bytes[at] = this.below(256);
    return bytes;
  }
}
