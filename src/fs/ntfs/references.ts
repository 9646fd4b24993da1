/**
 * The references that only a pass over the whole MFT can turn round: from a directory to the records that name it as
 * their parent, and from a base record to its extensions. Eight bytes a name.
 */
import { u16, u32, u48 } from '../../image/numbers.js';
import { FILE_NAME, walkAttributes } from './attribute.js';
import { isDosAlias, keyFits } from './file-name.js';
import type { MftRecord } from './record.js';

export class References {
  /** Pairs of a child's address and the position of its parent's pair before. Position 0 ends a chain. */
  private links = new Uint32Array(4096);
  private used = 2;
  private readonly lastLinks = new Map<number, number>();
  /** The base records that are in use, as start and end in turn. */
  readonly liveRanges: number[] = [];
  private readonly extensions = new Map<number, number[]>();

  constructor(records: Iterable<MftRecord>) {
    for (const record of records) this.addRecord(record);
  }

  /** Ascending, once for each name. Sequence numbers are not checked yet. */
  childrenOf(address: number): Uint32Array {
    const children: number[] = [];
    for (let at = this.lastLinks.get(address) ?? 0; at !== 0; at = this.links[at + 1]) children.push(this.links[at]);
    return new Uint32Array(children).sort();
  }

  extensionsOf(address: number): readonly number[] {
    return this.extensions.get(address) ?? [];
  }

  private addRecord({ address, bytes, isExtension, baseAddress, inUse }: MftRecord): void {
    if (inUse && !isExtension) this.addLiveFile(address);
    if (isExtension) {
      const siblings = this.extensions.get(baseAddress);
      if (siblings === undefined) this.extensions.set(baseAddress, [address]);
      else siblings.push(address);
    }
    const child = isExtension ? baseAddress : address;
    const linksBefore = this.used;
    let alias = 0;
    walkAttributes(bytes, (start, end) => {
      if (u32(bytes, start) !== FILE_NAME || bytes[start + 8] !== 0) return;
      const key = start + u16(bytes, start + 20);
      if (!keyFits(bytes, key, end)) return;
      if (isDosAlias(bytes, key)) alias = key;
      else this.link(u48(bytes, key), child);
    });
    // It may be the only name that the file has left.
    if (alias !== 0 && this.used === linksBefore) this.link(u48(bytes, alias), child);
  }

  private addLiveFile(address: number): void {
    const { liveRanges } = this;
    if (liveRanges.at(-1) === address) liveRanges[liveRanges.length - 1]++;
    else liveRanges.push(address, address + 1);
  }

  private link(parent: number, child: number): void {
    if (this.used === this.links.length) {
      const larger = new Uint32Array(2 * this.used);
      larger.set(this.links);
      this.links = larger;
    }
    this.links[this.used] = child;
    this.links[this.used + 1] = this.lastLinks.get(parent) ?? 0;
    this.lastLinks.set(parent, this.used);
    this.used += 2;
  }
}
