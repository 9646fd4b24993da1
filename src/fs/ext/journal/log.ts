import type { Warn } from '../../../base/warning.js';
import { MAX_JOURNAL_RECORDS } from '../../../limits/ext.js';
import type { Superblock } from '../superblock.js';
import { Continuity } from './continuity.js';
import {
  copyChecksum,
  DESCRIPTOR,
  type JournalFormat,
  MAGIC,
  parseRevoked,
  parseTags,
  REVOKE,
  transactionChecksum,
} from './format.js';
import { firstAtLeast } from './search.js';
import type { JournalStorage } from './storage.js';
import { advance, surveyLog, type Transaction } from './transactions.js';

/** One block of the volume, as a transaction left it. */
export interface Copy {
  /** The transaction's place in the log, oldest first. */
  moment: number;
  position: number;
  checksum: number;
  escaped: boolean;
}

const NO_COPIES: readonly Copy[] = [];

/** An index of every copy in the journal. The copies themselves are read when they are asked for. */
export class Log {
  readonly continuity: Continuity;
  /** The moment after the last transaction. */
  readonly present: number;
  /** The first moment that may not have reached the volume, because the journal needs replay. */
  readonly firstPending: number;
  /** The blocks that have a copy or a revoke record, in order. */
  readonly blocks: Float64Array;
  private readonly format: JournalFormat;
  private readonly transactions: Transaction[];
  private readonly copies = new Map<number, Copy[]>();
  private readonly revokes = new Map<number, number[]>();
  private readonly summed = new Map<number, boolean>();
  private readonly scratch: Buffer;

  constructor(
    private readonly storage: JournalStorage,
    volume: Superblock,
    warn: Warn,
  ) {
    const survey = surveyLog(storage, volume);
    this.format = storage.format;
    this.scratch = Buffer.alloc(this.format.blockSize);
    this.transactions = survey.transactions;
    this.present = this.transactions.length;
    this.firstPending = firstAtLeast(this.present, (moment) => this.transactions[moment].order, 0);
    this.continuity = new Continuity(this.format, volume, survey);
    let records = 0;
    let moment = this.present - 1;
    for (; moment >= 0 && records < MAX_JOURNAL_RECORDS; moment--) records += this.index(moment);
    if (moment >= 0) {
      this.continuity.breakAt(moment);
      warn({ message: `only the latest ${MAX_JOURNAL_RECORDS} blocks in the ext journal are searched`, damage: false });
    }
    for (const list of this.copies.values()) list.reverse();
    for (const list of this.revokes.values()) list.reverse();
    const onlyRevoked = [...this.revokes.keys()].filter((block) => !this.copies.has(block));
    this.blocks = Float64Array.from([...this.copies.keys(), ...onlyRevoked]).sort();
  }

  /** Oldest first. */
  copiesOf(block: number): readonly Copy[] {
    return this.copies.get(block) ?? NO_COPIES;
  }

  copyBefore(block: number, moment: number): Copy | undefined {
    const copies = this.copiesOf(block);
    return copies[firstAtLeast(copies.length, (index) => copies[index].moment, moment) - 1];
  }

  /** The moments at which a block that had been logged was freed, oldest first. */
  revokesOf(block: number): readonly number[] {
    return this.revokes.get(block) ?? [];
  }

  blocksIn(first: number, end: number): Float64Array {
    const [from, to] = [first, end].map((edge) => firstAtLeast(this.blocks.length, (at) => this.blocks[at], edge));
    return this.blocks.subarray(from, to);
  }

  /** In seconds since 1970, or 0 if unknown. */
  timeOf(moment: number): number {
    return this.transactions[moment]?.time ?? 0;
  }

  offsetOf(copy: Copy): number {
    return this.storage.offsetOf(copy.position);
  }

  /** False where the copy is damaged, which also breaks the log's continuity. */
  read(copy: Copy, target: Buffer): boolean {
    return this.readUnchecked(copy, target) && this.check(copy, target);
  }

  readUnchecked(copy: Copy, target: Buffer): boolean {
    const isRead = this.storage.read(copy.position, target);
    if (!isRead) this.continuity.breakAt(copy.moment);
    return isRead;
  }

  /** Verifies what `readUnchecked` gave, and puts back an escaped magic number. */
  check(copy: Copy, target: Buffer): boolean {
    const isSound = target.readUInt32BE(0) !== MAGIC && this.addsUp(copy, target);
    if (!isSound) this.continuity.breakAt(copy.moment);
    else if (copy.escaped) target.writeUInt32BE(MAGIC);
    return isSound;
  }

  private addsUp({ moment, checksum }: Copy, bytes: Buffer): boolean {
    const transaction = this.transactions[moment];
    if (this.format.checksumVersion >= 2) return copyChecksum(this.format, transaction.sequence, bytes) === checksum;
    if (transaction.checksum === undefined) return true;
    if (!this.summed.has(moment)) this.summed.set(moment, this.sumOf(transaction) === transaction.checksum);
    return this.summed.get(moment) === true;
  }

  private sumOf({ headers, logEnd }: Transaction): number {
    let sum = -1;
    for (let part = 0; part + 1 < headers.length; part++) {
      for (let at = headers[part]; at !== headers[part + 1]; at = advance(this.format, at, 1, logEnd)) {
        this.storage.read(at, this.scratch);
        if (at === headers[part] && this.scratch.readUInt32BE(4) === REVOKE) break;
        sum = transactionChecksum(sum, this.scratch);
      }
    }
    return sum;
  }

  /** Returns how many records it added. */
  private index(moment: number): number {
    const { format, scratch } = this;
    const { headers, logEnd } = this.transactions[moment];
    let records = 0;
    for (const header of headers.slice(0, -1)) {
      if (records >= MAX_JOURNAL_RECORDS || !this.storage.read(header, scratch)) this.continuity.breakAt(moment);
      else if (scratch.readUInt32BE(4) === DESCRIPTOR) {
        parseTags(format, scratch).forEach(({ block, checksum, escaped }, index) => {
          addTo(this.copies, block, {
            moment,
            position: advance(format, header, index + 1, logEnd),
            checksum,
            escaped,
          });
          records++;
        });
      } else {
        for (const block of parseRevoked(format, scratch)) {
          addTo(this.revokes, block, moment);
          records++;
        }
      }
    }
    return records;
  }
}

export function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [value]);
  else list.push(value);
}
