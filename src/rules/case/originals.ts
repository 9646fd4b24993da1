/** The first file of each content. It lies outside the JavaScript heap, since a disk may have more files than a Map can hold. */
import type { FileRecord } from '../../record/record.js';

export type Original = NonNullable<FileRecord['duplicateOf']>;

const DIGEST_BYTES = 32;
const HEADER_BYTES = DIGEST_BYTES + 4;
const PAGE_BYTES = 1 << 20;
const FIRST_SLOTS = 1 << 10;

export class Originals {
  /** Entries of a digest, a length, and that much JSON. One longer than a page has a page to itself. */
  private readonly pages: Buffer[] = [];
  private used = PAGE_BYTES;
  /** Each holds an entry's position and 1, or 0. At most half are taken. */
  private slots = new Float64Array(FIRST_SLOTS);
  private count = 0;

  /** The earlier file with this SHA-256, if there is one. Otherwise this file becomes it. */
  firstWith(sha256: string, { path, volumeOffset, address }: Original): Original | undefined {
    const digest = Buffer.from(sha256, 'hex');
    const slot = this.slotOf(digest);
    if (this.slots[slot] !== 0) {
      const entry = this.entryAt(this.slots[slot]);
      const fields = JSON.parse(entry.toString('utf8', HEADER_BYTES, HEADER_BYTES + entry.readUInt32LE(DIGEST_BYTES)));
      return { path: fields[0], volumeOffset: fields[1], address: fields[2] };
    }
    this.slots[slot] = this.append(digest, JSON.stringify([path, volumeOffset, address]));
    if (++this.count * 2 > this.slots.length) this.grow();
    return undefined;
  }

  private entryAt(held: number): Buffer {
    return this.pages[Math.floor((held - 1) / PAGE_BYTES)].subarray((held - 1) % PAGE_BYTES);
  }

  /** Where the digest is, or would go. */
  private slotOf(digest: Buffer): number {
    const { slots } = this;
    let slot = digest.readUInt32LE(0) % slots.length;
    while (slots[slot] !== 0 && this.entryAt(slots[slot]).compare(digest, 0, DIGEST_BYTES, 0, DIGEST_BYTES) !== 0) {
      slot = (slot + 1) % slots.length;
    }
    return slot;
  }

  private append(digest: Buffer, json: string): number {
    const length = Buffer.byteLength(json);
    if (this.used + HEADER_BYTES + length > PAGE_BYTES) {
      this.pages.push(Buffer.allocUnsafeSlow(Math.max(PAGE_BYTES, HEADER_BYTES + length)));
      this.used = 0;
    }
    const held = (this.pages.length - 1) * PAGE_BYTES + this.used + 1;
    const entry = this.entryAt(held);
    digest.copy(entry);
    entry.writeUInt32LE(length, DIGEST_BYTES);
    entry.write(json, HEADER_BYTES);
    this.used += HEADER_BYTES + length;
    return held;
  }

  private grow(): void {
    const earlier = this.slots;
    this.slots = new Float64Array(earlier.length * 2);
    for (const held of earlier) if (held !== 0) this.slots[this.slotOf(this.entryAt(held))] = held;
  }
}
