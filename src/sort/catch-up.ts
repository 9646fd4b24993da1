/** On resuming: holds the second walk against the records of the first, and notes the hard links that it leaves open. */
import type { FileRecord } from '../record/record.js';
import { isUnselected } from './expansion.js';
import type { Batch } from './file-lister.js';
import type { ListedFile } from './listed-file.js';
import type { SortedVolume } from './summary.js';

/** Access times are left out: sorting a folder can change them. */
function changeIn(file: ListedFile, record: FileRecord): string | undefined {
  if (file.path !== record.path) return `it now has ${file.path} where it had ${record.path}`;
  if (file.size !== record.size) return `${file.path} had ${record.size} bytes, and now has ${file.size}`;
  if (file.address !== record.address) return `${file.path} was at ${record.address}, and is now at ${file.address}`;
  if (file.deleted !== record.deleted) return `${file.path} is ${file.deleted ? 'now' : 'no longer'} deleted`;
  const time = (['modified', 'changed'] as const).find((name) => file.times[name] !== record.times[name]);
  return time && `${file.path} was ${time} at ${record.times[time]}, and now at ${file.times[time]}`;
}

export class CatchUp {
  /** The name under which each was last read. */
  private readonly openLinks = new Map<string, ListedFile>();
  private waiting: FileRecord[] = [];
  private taken = 0;

  /** `records` are those of the interrupted run, in lots. `refusal` makes the error for a source that has changed. */
  constructor(
    private readonly records: AsyncIterator<FileRecord[]>,
    private readonly refusal: (change: string) => Error,
  ) {}

  async pass(volume: SortedVolume, batch: Batch): Promise<void> {
    for (const file of batch.files) {
      if (file.linksLeft === 0) this.openLinks.delete(file.address);
      else if (file.linksLeft > 0 && file.runs !== null) this.openLinks.set(file.address, file);
      if (file.origin === 'carved' || file.isDirectory || isUnselected(file)) continue;
      const isThere = this.taken < this.waiting.length || (await this.refill());
      const record = isThere ? this.waiting[this.taken++] : undefined;
      const change = record?.volumeOffset === volume.offset ? changeIn(file, record) : `${file.path} is new`;
      if (change !== undefined) throw this.refusal(change);
    }
  }

  endVolume(): void {
    this.openLinks.clear();
  }

  async end(): Promise<void> {
    if (this.taken === this.waiting.length && !(await this.refill())) return;
    throw this.refusal(`${this.waiting[this.taken].path} is no longer where it was`);
  }

  /** The findings of a first name went with the interrupted run, so it is read again in place of the next name. */
  restoreLinks(batch: Batch): void {
    if (this.openLinks.size === 0) return;
    for (const file of batch.files) {
      const first = file.linksLeft < 0 ? undefined : this.openLinks.get(file.address);
      if (first === undefined) continue;
      if (file.runs === null) Object.assign(file, { runs: first.runs, refusal: first.refusal, readAs: first });
      this.openLinks.delete(file.address);
    }
  }

  /** False at the end. Members and carved files are left out, as only reading content would find them again. */
  private async refill(): Promise<boolean> {
    for (let lot = await this.records.next(); !lot.done; lot = await this.records.next()) {
      this.waiting = lot.value.filter(({ origin }) => origin !== 'container' && origin !== 'carved');
      this.taken = 0;
      if (this.waiting.length > 0) return true;
    }
    return false;
  }
}
