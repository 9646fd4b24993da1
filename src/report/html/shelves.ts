import { BUFFERED_FILES, CHUNK_FILES } from '../../limits/html.js';
import { type Columns, columnsOf, dataScript, type Entry, parseDataScript } from './chunk.js';
import type { ReportFolder } from './folder.js';
import { PARTS_FOLDER } from './names.js';

export interface ChunkInfo {
  /** Its scripts' path, without `.js` or `.details.js`. */
  path: string;
  count: number;
  /** The numbers of its first and last file. */
  first: number;
  last: number;
}

/** Files of one kind, in the order of files.jsonl. A list is one shelf or several. */
export interface Shelf {
  name: string;
  count: number;
  bytes: number;
  chunks: ChunkInfo[];
  pending: Entry[];
}

/** Writes files to their shelves' data scripts as they come, and reads them back for the static pages. */
export class Shelves {
  private readonly shelves = new Map<string, Shelf>();
  private buffered = 0;

  constructor(private readonly folder: ReportFolder) {}

  names(): string[] {
    return [...this.shelves.keys()];
  }

  get(name: string): Shelf | undefined {
    return this.shelves.get(name);
  }

  add(name: string, entry: Entry): void {
    let shelf = this.shelves.get(name);
    if (shelf === undefined) {
      shelf = { name, count: 0, bytes: 0, chunks: [], pending: [] };
      this.shelves.set(name, shelf);
    }
    shelf.count++;
    shelf.bytes += entry.size;
    shelf.pending.push(entry);
    this.buffered++;
    if (shelf.pending.length >= CHUNK_FILES) this.flush(shelf);
    if (this.buffered >= BUFFERED_FILES) {
      this.flush([...this.shelves.values()].reduce((a, b) => (b.pending.length > a.pending.length ? b : a)));
    }
  }

  async finish(): Promise<void> {
    for (const shelf of this.shelves.values()) {
      if (shelf.pending.length > 0) this.flush(shelf);
      await this.folder.pause();
    }
  }

  read({ path }: ChunkInfo): { columns: Columns; details: string[] } {
    return {
      columns: parseDataScript(this.folder.read(`${path}.js`)),
      details: parseDataScript(this.folder.read(`${path}.details.js`)),
    };
  }

  private flush(shelf: Shelf): void {
    const entries = shelf.pending;
    const path = `${PARTS_FOLDER}/data/${shelf.name}-${shelf.chunks.length + 1}`;
    this.folder.write(`${path}.js`, dataScript(columnsOf(entries)));
    this.folder.write(`${path}.details.js`, dataScript(entries.map(({ details }) => details)));
    shelf.chunks.push({
      path,
      count: entries.length,
      first: entries[0].number,
      last: entries[entries.length - 1].number,
    });
    shelf.pending = [];
    this.buffered -= entries.length;
  }
}
