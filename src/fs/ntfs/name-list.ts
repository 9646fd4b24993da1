import { MAX_DIRECTORY_NAMES } from '../../limits/ntfs.js';
import type { FileKind, Name } from '../model.js';
import { isSameFile, type MftRecord } from './record.js';

const KINDS: readonly FileKind[] = ['unknown', 'file', 'directory'];
const LIVE = 1 << 18;
const KIND_SHIFT = 16;

/** A directory's names in order of arrival, each pair of name and address once. Kept in columns, to stay small. */
export class NameList {
  /** Set once a name was refused for the limit. */
  overflowed = false;
  private readonly texts: string[] = [];
  private readonly addresses: number[] = [];
  /** The sequence number, the kind and the live flag. */
  private readonly states: number[] = [];
  private readonly firstByText = new Map<string, number>();
  private readonly laterByPair = new Map<string, number>();
  /** Names that are listed last, and only if nothing else has the same text. */
  private readonly traces = new Map<string, Required<Name>>();

  /**
   * A name from the file's own record. It takes the place of a deleted twin that meant an earlier file: Windows often
   * gives a new file the record of the one whose name it takes.
   */
  addOwnName(text: string, record: MftRecord): boolean {
    const { address, sequence, inUse: allocated } = record;
    return this.add({ text, kind: 'unknown', address, allocated, sequence }, record);
  }

  /** A live name takes the place of its deleted twin. Returns whether the list changed. */
  add({ text, kind, address, sequence, allocated }: Required<Name>, owner?: MftRecord): boolean {
    const state = sequence | (KINDS.indexOf(kind) << KIND_SHIFT) | (allocated ? LIVE : 0);
    const first = this.firstByText.get(text);
    const twin =
      first === undefined || this.addresses[first] === address ? first : this.laterByPair.get(`${address}/${text}`);
    if (twin !== undefined) {
      const isStale = owner !== undefined && !isSameFile(owner, this.states[twin] & 0xffff);
      const replaces = (allocated || isStale) && (this.states[twin] & LIVE) === 0;
      if (replaces) this.states[twin] = state;
      return replaces;
    }
    this.overflowed ||= this.texts.length >= MAX_DIRECTORY_NAMES;
    if (this.overflowed) return false;
    if (first === undefined) this.firstByText.set(text, this.texts.length);
    else this.laterByPair.set(`${address}/${text}`, this.texts.length);
    if (this.traces.size > 0) this.traces.delete(text);
    this.texts.push(text);
    this.addresses.push(address);
    this.states.push(state);
    return true;
  }

  /** Adds a deleted name that is worth listing only if it is the last sign of that name. */
  addTrace(name: Required<Name>): void {
    if (this.firstByText.has(name.text) || this.traces.size >= MAX_DIRECTORY_NAMES) return;
    if (!this.traces.get(name.text)?.address) this.traces.set(name.text, name);
  }

  /** Ascending, once for each live name. */
  liveAddresses(): Float64Array {
    const live = new Float64Array(this.addresses.length);
    let count = 0;
    for (let index = 0; index < live.length; index++)
      if (this.states[index] & LIVE) live[count++] = this.addresses[index];
    return live.subarray(0, count).sort();
  }

  /** Ends the list: nothing can be added after this. */
  *drain(): Generator<Name> {
    this.firstByText.clear();
    this.laterByPair.clear();
    for (let index = 0; index < this.texts.length; index++) {
      const state = this.states[index];
      yield {
        text: this.texts[index],
        kind: KINDS[(state >> KIND_SHIFT) & 3],
        address: this.addresses[index],
        allocated: (state & LIVE) !== 0,
        sequence: state & 0xffff,
      };
    }
    yield* this.traces.values();
  }
}
