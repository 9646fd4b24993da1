import { MAX_DIRECTORY_DEPTH } from '../../../limits/sort.js';
import { INLINE_DATA_FLAG, type Inode } from '../inode.js';
import { ROOT_INODE } from '../superblock.js';
import type { Life } from './lives.js';
import type { NameHistory } from './names.js';
import type { PresentVolume } from './volume.js';

/** A name, and the directory that holds it. */
interface Step {
  text: string;
  number: number;
  life: Life | undefined;
}

interface Listing {
  parent: number | undefined;
  folders: Map<number, string>;
}

/** The path that a file had when it was deleted. Directories that the journal does not name are looked up on disk. */
export class Paths {
  private readonly listings = new Map<number, Listing>();

  constructor(
    private readonly volume: PresentVolume,
    private readonly history: NameHistory,
  ) {}

  /** Undefined where not even its own name is known. */
  of(file: Life): string[] | undefined {
    const moment = file.unlinked === undefined ? file.lastNamed : file.unlinked - 1;
    const names: string[] = [];
    const passed = new Set<number>();
    let life: Life | undefined = file;
    let { number } = file;
    while (number !== ROOT_INODE) {
      const mayGoOn: boolean = !passed.has(number) && names.length <= MAX_DIRECTORY_DEPTH;
      passed.add(number);
      const step: Step | undefined = mayGoOn ? this.stepUp(number, life, moment) : undefined;
      if (step === undefined) {
        return names.length === 0 ? undefined : ['$OrphanFiles', `OrphanFile-${number}`, ...names.reverse()];
      }
      names.push(step.text);
      ({ number, life } = step);
    }
    return names.reverse();
  }

  private stepUp(number: number, life: Life | undefined, moment: number): Step | undefined {
    const link = life === undefined ? undefined : this.history.linkOf(life, moment);
    if (link !== undefined) return { text: link.text, number: link.parent.number, life: link.parent };
    if (life !== undefined && !this.isLive(life)) return undefined;
    const { parent } = this.listingOf(number);
    const text = parent === undefined ? undefined : this.listingOf(parent).folders.get(number);
    if (parent === undefined || text === undefined) return undefined;
    const parentLife = this.history.lastLifeOf(parent);
    return { text, number: parent, life: parentLife !== undefined && this.isLive(parentLife) ? parentLife : undefined };
  }

  private isLive({ number, generation, isDirectory }: Life): boolean {
    const now = isDirectory ? this.volume.inode(number) : null;
    return now?.allocated === true && now.generation === generation;
  }

  private listingOf(number: number): Listing {
    let listing = this.listings.get(number);
    if (listing === undefined) {
      listing = this.read(this.volume.inode(number));
      this.listings.set(number, listing);
    }
    return listing;
  }

  private read(inode: Inode | null): Listing {
    const listing: Listing = { parent: undefined, folders: new Map() };
    if (inode?.kind !== 'directory' || !inode.allocated) return listing;
    if (inode.flags & INLINE_DATA_FLAG) listing.parent = inode.blockField.readUInt32LE(0);
    for (const { text, address, kind, allocated } of this.volume.names(inode)) {
      if (!allocated || text === '.') continue;
      if (text === '..') listing.parent = address;
      else if (kind === 'directory' || kind === 'unknown') listing.folders.set(address, text);
    }
    return listing;
  }
}
