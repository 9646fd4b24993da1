import { expected } from '../base/errors.js';
import type { Integrity, Layout } from './layout.js';
import type { FileSystem, Metadata, Stream } from './model.js';
import { claimKey, findRivals, type Rival, storedRanges } from './rival-claims.js';
import type { Entry } from './tree.js';

/** Whether a layout's bytes are the file's plain content, or at least a candidate for it. */
export function hasContent({ integrity }: Layout): boolean {
  return integrity !== 'absent' && integrity !== 'encrypted';
}

export function lostLayout(size: number, reason: string, integrity: Integrity = 'unreadable'): Layout {
  return { size, runs: [{ kind: 'missing', length: size, reason }], integrity, note: reason };
}

/** No content is sure on a volume that is in doubt. */
export function underDoubt(layout: Layout, doubt: FileSystem['doubt']): Layout {
  if (doubt === undefined || layout.integrity !== 'intact' || layout.size === 0) return layout;
  return { ...layout, integrity: 'guessed', note: `its volume ${doubt}` };
}

/** Locates streams and judges how far each can be trusted, in the same way on every file system. */
export class ContentLocator {
  private rivals: Map<string, Rival> | undefined;

  /** Comparing deleted files' claims means finding them all, which on FAT reads all free space. */
  constructor(
    private readonly fs: FileSystem,
    private readonly comparesClaims = true,
  ) {}

  /** Never throws on bad evidence: the layout says what is wrong. */
  locate(metadata: Metadata, stream: Stream): Layout {
    return underDoubt(this.withinVolume(metadata, stream), this.fs.doubt);
  }

  private withinVolume(metadata: Metadata, stream: Stream): Layout {
    let layout: Layout;
    try {
      layout = stream.layout();
    } catch (error) {
      const { code, message } = expected(error);
      return lostLayout(stream.size, message, code === 'truncated' ? 'truncated' : 'unreadable');
    }
    const trusted = layout.integrity === 'intact' || layout.integrity === 'guessed';
    if (metadata.allocated || !trusted) return layout;
    try {
      return { ...layout, ...this.reuseOf(layout, claimKey(metadata.address, stream.addressSuffix)) };
    } catch (error) {
      return { ...layout, integrity: 'guessed', note: `its space may have been reused: ${expected(error).message}` };
    }
  }

  private reuseOf(layout: Layout, key: string): Pick<Layout, 'integrity' | 'note'> | null {
    const ranges = storedRanges(layout.runs, layout.size);
    if (ranges.length === 0) return null;
    for (let at = 0; at < ranges.length; at += 2) {
      if (this.fs.isAllocated(ranges[at], ranges[at + 1] - ranges[at])) {
        return { integrity: 'overwritten', note: 'some of its space is in use again' };
      }
    }
    if (!this.comparesClaims) return null;
    this.rivals ??= findRivals(this.fs);
    const rival = this.rivals.get(key);
    if (rival === undefined) return null;
    if (rival.isGuess) return { integrity: 'guessed', note: `deleted file ${rival.address} may have overwritten it` };
    return rival.isLater
      ? { integrity: 'overwritten', note: `some of its space went to a later deleted file, ${rival.address}` }
      : { integrity: 'guessed', note: `deleted file ${rival.address} claims the same space, and neither is the later` };
  }
}

/** `$BadClus:$Bad` is as long as its volume and holds nothing, so hashing it would take hours and say nothing. */
export function isBadClusterMap({ name, parent }: Entry, stream: Stream): boolean {
  return stream.name === '$Bad' && name.text === '$BadClus' && parent.depth === 0;
}
