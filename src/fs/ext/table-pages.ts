import { expected } from '../../base/errors.js';
import type { Reader } from '../../image/reader.js';
import { FEWEST_PAGES, MOST_PAGES, PAGE_BYTES } from '../../limits/ext.js';

export interface Page {
  offset: number;
  view: DataView;
  /** 0 where it could not be read. */
  length: number;
}

/**
 * Pieces of inode tables, to be parsed in place. Fresh memory costs more than the read, so pages are recycled, and
 * there are more of them only once one is missed: a hashed directory names its inodes in no order.
 */
export class TablePages {
  private readonly pages = new Map<number, Page>();
  private readonly dropped = new Set<number>();

  constructor(private readonly volume: Reader) {}

  /** The page that holds this byte of the volume. It is good until the next call. */
  at(position: number): Page {
    const index = Math.floor(position / PAGE_BYTES);
    return this.pages.get(index) ?? this.load(index);
  }

  private load(index: number): Page {
    const view = this.freeView(this.dropped.has(index) ? MOST_PAGES : FEWEST_PAGES);
    const page = { offset: index * PAGE_BYTES, view, length: 0 };
    try {
      page.length = this.volume.read(new Uint8Array(view.buffer), page.offset);
    } catch (error) {
      expected(error);
    }
    this.pages.set(index, page);
    return page;
  }

  private freeView(allowed: number): DataView {
    if (this.pages.size < allowed) return new DataView(new ArrayBuffer(PAGE_BYTES));
    const [[index, oldest]] = this.pages;
    this.pages.delete(index);
    if (this.dropped.size >= MOST_PAGES) this.dropped.clear();
    this.dropped.add(index);
    return oldest.view;
  }
}
